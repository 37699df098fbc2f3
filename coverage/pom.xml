<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.jepa4j</groupId>
    <artifactId>jepa4j</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>jepa4j-coverage</artifactId>
  <packaging>pom</packaging>
  <description>One coverage report for all modules, since the tests of each also cover those below it.</description>

  <dependencies>
    <dependency>
      <groupId>io.jepa4j</groupId>
      <artifactId>jepa4j-core</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.jepa4j</groupId>
      <artifactId>jepa4j-inference</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.jepa4j</groupId>
      <artifactId>jepa4j-export</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.jepa4j</groupId>
      <artifactId>jepa4j-trainer</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.jepa4j</groupId>
      <artifactId>jepa4j-service</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>org.jacoco</groupId>
        <artifactId>jacoco-maven-plugin</artifactId>
        <executions>
          <execution>
            <id>report</id>
            <phase>verify</phase>
            <goals>
              <goal>report-aggregate</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
