<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.sipweir</groupId>
    <artifactId>sipweir-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>sipweir-model</artifactId>
  <name>sipweir-model</name>
  <description>Queueing models of SIP overload control, as pure functions.</description>

  <dependencies>
    <dependency>
      <groupId>org.ejml</groupId>
      <artifactId>ejml-ddense</artifactId>
      <version>0.46.1</version>
    </dependency>
  </dependencies>
</project>
