# Two calls between the same parties at once, of which the second is refused and tried on another link.
0s west > hub {"message":"setup","call_ref":1,"pdus":[{"pdu":"isiic.setup","calling":"244-9-4711","called":"240-5-815","priority":5}]}
0s west > hub {"message":"setup","call_ref":2,"circuit":2,"pdus":[{"pdu":"isiic.setup","calling":"244-9-4711","called":"240-5-815","priority":5}]}
1ms hub > east {"message":"setup","call_ref":11,"pdus":[{"pdu":"isiic.setup","calling":"244-9-4711","called":"240-5-815","priority":5}]}
0s hub > east {"message":"setup","call_ref":12,"circuit":2,"pdus":[{"pdu":"isiic.setup","calling":"244-9-4711","called":"240-5-815","priority":5}]}
1ms east > hub {"message":"release-complete","call_ref":12,"call_ref_flag":true,"cause":34}
1ms hub > south {"message":"setup","call_ref":1,"pdus":[{"pdu":"isiic.setup","calling":"244-9-4711","called":"240-5-815","priority":5}]}

# A call to a PBX, whose number no capture ties to the identity; and an unrelated one, later.
10s west > hub {"message":"setup","call_ref":3,"circuit":3,"pdus":[{"pdu":"isiic.setup","calling":"244-9-112","called":"240-6-1","priority":5}]}
1ms hub > pbx {"message":"setup","call_ref":1,"called":"2001","apdus":[{"operation":"callProtectionRequest","argument":{"level":"medium"}}]}
10s west > hub {"message":"setup","call_ref":4,"circuit":4,"pdus":[{"pdu":"isiic.setup","calling":"244-9-112","called":"240-5-900","priority":5}]}
1s hub > pbx {"message":"setup","call_ref":2,"circuit":2,"calling":"77","called":"2002"}

# A group call goes out to two networks.
10s west > hub {"message":"setup","call_ref":5,"circuit":5,"pdus":[{"pdu":"isigc.originating-setup","calling":"244-9-4711","called":"240-5-9000"}]}
1ms hub > east {"message":"setup","call_ref":20,"circuit":3,"pdus":[{"pdu":"isigc.setup-initiate","calling":"244-9-4711","called":"240-5-9000"}]}
1ms hub > south {"message":"setup","call_ref":20,"circuit":3,"pdus":[{"pdu":"isigc.setup-initiate","calling":"244-9-4711","called":"240-5-9000"}]}

# The PBX asks for call completion, and the far network refuses.
10s pbx > hub {"message":"setup","call_ref":9,"apdus":[{"operation":"ccbsRequest","argument":{"number_a":{"digits":"2001"},"number_b":{"digits":"64711"}}}]}
1ms hub > west {"message":"setup","call_ref":30,"pdus":[{"pdu":"ccbs.monitor","ccbsi":1,"calling":"240-6-1","called":"244-9-4711"}]}
1ms west > hub {"message":"release","call_ref":30,"call_ref_flag":true,"pdus":[{"pdu":"ccbs.monitor-ack","ccbsi":1,"calling":"240-6-1","called":"244-9-4711","reject":1}]}
1ms hub > pbx {"message":"release","call_ref":9,"call_ref_flag":true,"apdus":[{"apdu":"return-error","error_value":"longTermRejection"}]}
