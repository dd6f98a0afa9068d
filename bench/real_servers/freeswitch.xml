<?xml version="1.0"?>
<!-- Loopback only. Queues are stock; the session limits are @SESSIONS@ at once and @RATE@ a second. -->
<document type="freeswitch/xml">
  <section name="configuration">
    <configuration name="modules.conf"><modules>
      <load module="mod_commands"/><load module="mod_dptools"/><load module="mod_dialplan_xml"/><load module="mod_tone_stream"/><load module="mod_sofia"/>
    </modules></configuration>
    <configuration name="switch.conf"><settings>
      <param name="max-sessions" value="@SESSIONS@"/><param name="sessions-per-second" value="@RATE@"/>
      <param name="loglevel" value="crit"/>
      <param name="rtp-start-port" value="10000"/><param name="rtp-end-port" value="30000"/>
    </settings></configuration>
    <configuration name="sofia.conf"><profiles><profile name="calls"><settings>
      <param name="sip-ip" value="127.0.0.1"/><param name="rtp-ip" value="127.0.0.1"/><param name="sip-port" value="@PORT@"/>
      <param name="context" value="calls"/><param name="dialplan" value="XML"/><param name="auth-calls" value="false"/>
      <param name="inbound-codec-prefs" value="PCMU"/><param name="rtp-timer-name" value="soft"/>
    </settings></profile></profiles></configuration>
  </section>
  <section name="dialplan"><context name="calls">
    <extension name="ring" continue="true"><condition field="destination_number" expression="^ring$">
      <action application="ring_ready"/>
    </condition></extension>
    <extension name="wait" continue="true"><condition field="destination_number" expression="^(ring|silent)$">
      <action application="sleep" data="3000"/>
    </condition></extension>
    <extension name="tone"><condition field="destination_number" expression="^tone$">
      <action application="answer"/><action application="playback" data="tone_stream://%(10000,0,1004);loops=-1"/>
    </condition></extension>
    <extension name="answer"><condition field="destination_number" expression=".">
      <action application="answer"/><action application="park"/>
    </condition></extension>
  </context></section>
</document>
