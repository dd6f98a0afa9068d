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

  <properties>
    <module.name>org.sipweir.model</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.ejml</groupId>
      <artifactId>ejml-ddense</artifactId>
      <version>0.46.1</version>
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
