<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>spsr</groupId>
    <artifactId>spsr-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>spsr-api</artifactId>
  <description>The HTTP routes and the web page</description>

  <dependencies>
    <dependency>
      <groupId>spsr</groupId>
      <artifactId>spsr-common</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
</project>
