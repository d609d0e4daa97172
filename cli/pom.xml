<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>spsr</groupId>
    <artifactId>spsr-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>spsr-cli</artifactId>
  <description>The spsr command and the distribution</description>

  <dependencies>
    <dependency>
      <groupId>spsr</groupId>
      <artifactId>spsr-api</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>spsr</groupId>
      <artifactId>spsr-worker</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
      <version>4.7.7</version>
    </dependency>
  </dependencies>
</project>
