<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.jepa4j</groupId>
    <artifactId>jepa4j</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>jepa4j-dist</artifactId>
  <packaging>pom</packaging>
  <description>The archive that runs wherever it is unpacked, on a JRE alone.</description>

  <dependencies>
    <dependency>
      <groupId>io.jepa4j</groupId>
      <artifactId>jepa4j-trainer</artifactId>
      <version>${project.version}</version>
    </dependency>
    <!-- Only so that it is built first. Quarkus gathers the service's libraries. -->
    <dependency>
      <groupId>io.jepa4j</groupId>
      <artifactId>jepa4j-service</artifactId>
      <version>${project.version}</version>
      <scope>provided</scope>
      <exclusions>
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-assembly-plugin</artifactId>
        <version>3.7.1</version>
        <configuration>
          <descriptors>
            <descriptor>archive.xml</descriptor>
          </descriptors>
          <finalName>jepa4j-${project.version}-${native.platform}${archive.suffix}</finalName>
          <appendAssemblyId>false</appendAssemblyId>
          <attach>false</attach>
          <recompressZippedFiles>false</recompressZippedFiles>
        </configuration>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>single</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
