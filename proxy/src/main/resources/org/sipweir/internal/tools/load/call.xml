<?xml version="1.0" encoding="UTF-8"?>
<!-- A call whose audio, if any, comes to SIPp's media port. Timer 1 stops at the answer; a refusal stops the timer that is named after its status code. -->
<scenario name="call">
  <send retrans="500"><![CDATA[
    INVITE sip:[service]@[domain] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=z9hG4bK-[pid]-[local_port]-[call_number]-1;rport
    Max-Forwards: 70
    From: <sip:[field0]@[domain]>;tag=[pid]-[call_number]
    To: <sip:[service]@[domain]>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Contact: <sip:[field0]@[local_ip]:[local_port];transport=[transport]>
    User-Agent: sipweir load
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=- [call_number] 1 IN IP[local_ip_type] [media_ip]
    s=-
    c=IN IP[media_ip_type] [media_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 0 8
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="180" optional="true"/>
  <recv response="183" optional="true"/>
  <recv response="503" optional="true" rtd="503" next="refused"/>
  <recv response="500" optional="true" rtd="500" next="refused"/>
  <recv response="400" optional="true" rtd="400" next="refused"/>
  <recv response="401" optional="true" rtd="401" next="refused"/>
  <recv response="403" optional="true" rtd="403" next="refused"/>
  <recv response="404" optional="true" rtd="404" next="refused"/>
  <recv response="407" optional="true" rtd="407" next="refused"/>
  <recv response="408" optional="true" rtd="408" next="refused"/>
  <recv response="480" optional="true" rtd="480" next="refused"/>
  <recv response="484" optional="true" rtd="484" next="refused"/>
  <recv response="486" optional="true" rtd="486" next="refused"/>
  <recv response="488" optional="true" rtd="488" next="refused"/>
  <recv response="502" optional="true" rtd="502" next="refused"/>
  <recv response="504" optional="true" rtd="504" next="refused"/>
  <recv response="600" optional="true" rtd="600" next="refused"/>
  <recv response="603" optional="true" rtd="603" next="refused"/>
  <recv response="200" rrs="true" rtd="1"/>
  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=z9hG4bK-[pid]-[local_port]-[call_number]-ack;rport
    [routes]
    Max-Forwards: 70
    From: <sip:[field0]@[domain]>;tag=[pid]-[call_number]
    To: <sip:[service]@[domain]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Content-Length: 0
  ]]></send>
  <pause/>
  <send retrans="500"><![CDATA[
    BYE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=z9hG4bK-[pid]-[local_port]-[call_number]-bye;rport
    [routes]
    Max-Forwards: 70
    From: <sip:[field0]@[domain]>;tag=[pid]-[call_number]
    To: <sip:[service]@[domain]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 2 BYE
    Content-Length: 0
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="200" next="end"/>

  <label id="refused"/>
  <send><![CDATA[
    ACK sip:[service]@[domain] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=z9hG4bK-[pid]-[local_port]-[call_number]-1;rport
    Max-Forwards: 70
    From: <sip:[field0]@[domain]>;tag=[pid]-[call_number]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Content-Length: 0
  ]]></send>
  <label id="end"/>
  <nop/>
</scenario>
