<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.jepa4j</groupId>
    <artifactId>jepa4j</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>jepa4j-inference</artifactId>
  <description>Runs a bundle on ONNX Runtime. The Java API for applications.</description>

  <dependencies>
    <dependency>
      <groupId>io.jepa4j</groupId>
      <artifactId>jepa4j-core</artifactId>
    </dependency>
    <dependency>
      <groupId>com.microsoft.onnxruntime</groupId>
      <artifactId>${onnxruntime.artifact}</artifactId>
      <version>${onnxruntime.version}</version>
    </dependency>
    <!-- For the classes of ONNX's file format. -->
    <dependency>
      <groupId>org.tribuo</groupId>
      <artifactId>tribuo-util-onnx</artifactId>
      <version>4.3.2</version>
    </dependency>
    <dependency>
      <groupId>io.jepa4j</groupId>
      <artifactId>jepa4j-core</artifactId>
      <type>test-jar</type>
    </dependency>
  </dependencies>
</project>
