<?xml version="1.0" encoding="UTF-8"?>
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
          xsi:schemaLocation="http://maven.apache.org/ASSEMBLY/2.2.0 https://maven.apache.org/xsd/assembly-2.2.0.xsd">
  <id>archive</id>
  <formats>
    <format>zip</format>
  </formats>
  <baseDirectory>jepa4j-${project.version}</baseDirectory>

  <files>
    <file>
      <source>../jepa4j</source>
      <fileMode>0755</fileMode>
      <lineEnding>unix</lineEnding>
    </file>
    <file>
      <source>jepa4j.cmd</source>
      <fileMode>0644</fileMode>
      <lineEnding>dos</lineEnding>
    </file>
    <file>
      <source>../trainer/target/jepa4j-trainer.jar</source>
      <outputDirectory>trainer</outputDirectory>
      <fileMode>0644</fileMode>
    </file>
  </files>

  <!-- Modes are spelt out so that the builder's umask does not decide who can run the result. -->
  <fileSets>
    <fileSet>
      <directory>../service/target/quarkus-app</directory>
      <outputDirectory>service</outputDirectory>
      <fileMode>0644</fileMode>
      <directoryMode>0755</directoryMode>
    </fileSet>
    <fileSet>
      <directory>..</directory>
      <outputDirectory/>
      <includes>
        <include>README.md</include>
        <include>LICENSE</include>
        <include>cluster/**</include>
        <include>configs/**</include>
        <include>docs/**</include>
        <include>k8s/**</include>
        <include>models/starter-*/**</include>
        <include>models/*.yaml</include>
      </includes>
      <fileMode>0644</fileMode>
      <directoryMode>0755</directoryMode>
    </fileSet>
  </fileSets>

  <!-- Not trainer/target/lib, which keeps the jars of earlier builds for other platforms. -->
  <dependencySets>
    <dependencySet>
      <outputDirectory>trainer/lib</outputDirectory>
      <useProjectArtifact>false</useProjectArtifact>
      <excludes>
        <exclude>io.jepa4j:jepa4j-trainer</exclude>
      </excludes>
      <fileMode>0644</fileMode>
      <directoryMode>0755</directoryMode>
    </dependencySet>
  </dependencySets>
</assembly>
