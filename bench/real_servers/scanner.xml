<?xml version="1.0" encoding="UTF-8"?>
<!-- One REGISTER with no password, as a scanner sends it. The log has a line per outcome. -->
<scenario name="scanner">
  <nop><action><assignstr assign_to="start" value="[clock_tick]"/></action></nop>
  <send retrans="500"><![CDATA[
    REGISTER sip:[remote_ip] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    From: <sip:[call_number]@[remote_ip]>;tag=[pid]-[call_number]
    To: <sip:[call_number]@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 1 REGISTER
    Contact: <sip:[call_number]@[local_ip]:[local_port]>
    Content-Length: 0
  ]]></send>
  <recv response="500" optional="true" next="refused"/>
  <recv response="503" optional="true" next="refused"/>
  <recv response="403" optional="true" next="answered"/>
  <recv response="404" optional="true" next="answered"/>
  <recv response="401"/>

  <label id="answered"/>
  <nop next="end"><action><log message="answered [$start] [clock_tick]"/></action></nop>
  <label id="refused"/>
  <nop><action><log message="refused [$start] [clock_tick]"/></action></nop>
  <label id="end"/>
  <nop/>
</scenario>
