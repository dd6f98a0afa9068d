<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.sipweir</groupId>
    <artifactId>sipweir-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>sipweir-control</artifactId>
  <name>sipweir-control</name>
  <description>Overload-control decisions, free of I/O and clocks.</description>

  <dependencies>
    <dependency>
      <groupId>org.sipweir</groupId>
      <artifactId>sipweir-model</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
</project>
