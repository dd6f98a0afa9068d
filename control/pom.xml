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

  <properties>
    <module.name>org.sipweir.control</module.name>
    <!-- The simulations take most of the time, and share nothing. -->
    <forkCount>2</forkCount>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.sipweir</groupId>
      <artifactId>sipweir-model</artifactId>
      <version>${project.version}</version>
    </dependency>
    <!-- For the example in org.sipweir.example. -->
    <dependency>
      <groupId>javax.sip</groupId>
      <artifactId>jain-sip-ri</artifactId>
      <version>1.3.0-91</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>log4j-over-slf4j</artifactId>
      <version>2.0.17</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-nop</artifactId>
      <version>2.0.17</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <profiles>
    <!-- Sources and Javadoc. bin/sipweir leaves them out with -Dquick. -->
    <profile>
      <id>packages</id>
      <activation>
        <property>
          <name>!quick</name>
        </property>
      </activation>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-source-plugin</artifactId>
          </plugin>
          <plugin>
            <artifactId>maven-javadoc-plugin</artifactId>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
