<?xml version="1.0"?>
<!-- Loopback only. Queues are stock; the session limits are @SESSIONS@ at once and @RATE@ a second. -->
<document type="freeswitch/xml">
  <section name="configuration">
    <configuration name="modules.conf"><modules>
      <load module="mod_commands"/><load module="mod_dptools"/><load module="mod_dialplan_xml"/><load module="mod_tone_stream"/><load module="mod_sofia"/>@MODULES@
    </modules></configuration>
    <configuration name="switch.conf"><settings>
      <param name="max-sessions" value="@SESSIONS@"/><param name="sessions-per-second" value="@RATE@"/>
      <param name="loglevel" value="crit"/>
      <param name="rtp-start-port" value="10000"/><param name="rtp-end-port" value="30000"/>
    </settings></configuration>
    <configuration name="acl.conf"><network-lists>
      <list name="trunks" default="deny"><node type="allow" cidr="@TRUNK@/32"/></list>
      <list name="front" default="deny"><node type="allow" cidr="127.0.0.1/32"/></list>
      <list name="private" default="deny"><node type="allow" cidr="127.7.7.0/24"/></list>
    </network-lists></configuration>
    <configuration name="voicemail.conf"><profiles><profile name="default"/></profiles></configuration>
    <configuration name="sofia.conf"><profiles><profile name="calls"><settings>
      <param name="sip-ip" value="127.0.0.1"/><param name="rtp-ip" value="127.0.0.1"/><param name="sip-port" value="@PORT@"/>
      <param name="context" value="calls"/><param name="dialplan" value="XML"/>@CALLERS@
      <param name="inbound-codec-prefs" value="PCMU"/><param name="rtp-timer-name" value="soft"/>
    </settings></profile></profiles></configuration>
  </section>
  <section name="directory"><domain name="127.0.0.1"><users>
    <user id="201"><params><param name="password" value="secret"/></params></user>
    <user id="202"><params><param name="password" value="secret"/></params></user>
    <user id="203"><params><param name="password" value="secret"/></params></user>
  </users></domain></section>
  <section name="dialplan"><context name="calls">
    <extension name="phone"><condition field="destination_number" expression="^(20.)$">
      <action application="bridge" data="${sofia_contact(calls/$1@127.0.0.1)}"/>
    </condition></extension>
    <extension name="ring" continue="true"><condition field="destination_number" expression="^(ring|talk)$">
      <action application="ring_ready"/>
    </condition></extension>
    <extension name="wait" continue="true"><condition field="destination_number" expression="^(ring|silent|talk)$">
      <action application="sleep" data="3000"/>
    </condition></extension>
    <extension name="tone"><condition field="destination_number" expression="^(tone|talk)$">
      <action application="answer"/><action application="playback" data="tone_stream://%(10000,0,1004);loops=-1"/>
    </condition></extension>
    <extension name="answer"><condition field="destination_number" expression=".">
      <action application="answer"/><action application="park"/>
    </condition></extension>
  </context></section>
</document>
