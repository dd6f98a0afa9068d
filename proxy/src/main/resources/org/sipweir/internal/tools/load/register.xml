<?xml version="1.0" encoding="UTF-8"?>
<!-- A registration that answers one digest challenge. Field 0 is the user and field 1 the credentials. The timers are as in call.xml. -->
<scenario name="register">
  <send retrans="500"><![CDATA[
    REGISTER sip:[domain] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=z9hG4bK-[pid]-[local_port]-[call_number]-1;rport
    Max-Forwards: 70
    From: <sip:[field0]@[domain]>;tag=[pid]-[call_number]
    To: <sip:[field0]@[domain]>
    Call-ID: [call_id]
    CSeq: 1 REGISTER
    Contact: <sip:[field0]@[local_ip]:[local_port];transport=[transport]>
    Expires: 60
    Supported: path
    User-Agent: sipweir load
    Content-Length: 0
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="503" optional="true" rtd="503" next="end"/>
  <recv response="500" optional="true" rtd="500" next="end"/>
  <recv response="400" optional="true" rtd="400" next="end"/>
  <recv response="403" optional="true" rtd="403" next="end"/>
  <recv response="404" optional="true" rtd="404" next="end"/>
  <recv response="408" optional="true" rtd="408" next="end"/>
  <recv response="423" optional="true" rtd="423" next="end"/>
  <recv response="480" optional="true" rtd="480" next="end"/>
  <recv response="502" optional="true" rtd="502" next="end"/>
  <recv response="504" optional="true" rtd="504" next="end"/>
  <recv response="200" optional="true" rtd="1" next="end"/>
  <recv response="407" optional="true" auth="true" next="challenged"/>
  <recv response="401" auth="true"/>

  <label id="challenged"/>
  <send retrans="500"><![CDATA[
    REGISTER sip:[domain] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=z9hG4bK-[pid]-[local_port]-[call_number]-2;rport
    Max-Forwards: 70
    From: <sip:[field0]@[domain]>;tag=[pid]-[call_number]
    To: <sip:[field0]@[domain]>
    Call-ID: [call_id]
    CSeq: 2 REGISTER
    Contact: <sip:[field0]@[local_ip]:[local_port];transport=[transport]>
    [field1]
    Expires: 60
    Supported: path
    User-Agent: sipweir load
    Content-Length: 0
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="503" optional="true" rtd="503" next="end"/>
  <recv response="500" optional="true" rtd="500" next="end"/>
  <recv response="400" optional="true" rtd="400" next="end"/>
  <recv response="401" optional="true" rtd="401" next="end"/>
  <recv response="403" optional="true" rtd="403" next="end"/>
  <recv response="404" optional="true" rtd="404" next="end"/>
  <recv response="407" optional="true" rtd="407" next="end"/>
  <recv response="408" optional="true" rtd="408" next="end"/>
  <recv response="423" optional="true" rtd="423" next="end"/>
  <recv response="480" optional="true" rtd="480" next="end"/>
  <recv response="502" optional="true" rtd="502" next="end"/>
  <recv response="504" optional="true" rtd="504" next="end"/>
  <recv response="200" rtd="1"/>
  <label id="end"/>
  <nop/>
</scenario>
