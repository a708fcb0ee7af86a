# The call meets a busy user.
0s home > west {"call":"a1","call_id":41,"pdus":[{"pdu":"isiic.setup","calling":"244-9-4711","called":"240-5-815","priority":5}]}
1ms west > hub {"message":"setup","call_ref":1,"pdus":[{"pdu":"isiic.setup","calling":"244-9-4711","called":"240-5-815","priority":5}]}
1ms hub > east {"message":"setup","call_ref":5,"pdus":[{"pdu":"isiic.setup","calling":"244-9-4711","called":"240-5-815","priority":5}]}
9ms east > hub {"message":"release-complete","call_ref":5,"call_ref_flag":true,"cause":17,"pdus":[{"pdu":"isiic.disconnect","cause":2}]}
1ms hub > west {"message":"release-complete","call_ref":1,"call_ref_flag":true,"cause":17,"pdus":[{"pdu":"isiic.disconnect","cause":2}]}
0s west > home {"call":"a1","event":"released"}
0s west > home {"user":"244-9-4711","pdus":[{"pdu":"ccbs.call-information-retention","call_id":41,"called":"240-5-815"}]}

# The request, and another user's on the same connections.
3s home > west {"user":"244-9-4711","pdus":[{"pdu":"ccbs.request","call_id":41}]}
1ms west > hub {"message":"setup","call_ref":2,"pdus":[{"pdu":"ccbs.monitor","ccbsi":1,"calling":"244-9-4711","called":"240-5-815"}]}
1ms hub > east {"message":"setup","call_ref":6,"pdus":[{"pdu":"ccbs.monitor","ccbsi":1,"calling":"244-9-4711","called":"240-5-815"}]}
1ms east > home {"user":"240-5-815","watch":true}
1ms east > hub {"message":"connect","call_ref":6,"call_ref_flag":true,"pdus":[{"pdu":"ccbs.monitor-ack","ccbsi":1,"calling":"244-9-4711","called":"240-5-815"}]}
1ms hub > west {"message":"connect","call_ref":2,"call_ref_flag":true,"pdus":[{"pdu":"ccbs.monitor-ack","ccbsi":1,"calling":"244-9-4711","called":"240-5-815"}]}
0s west > hub {"message":"connect-acknowledge","call_ref":2}
1ms west > home {"user":"244-9-4711","pdus":[{"pdu":"ccbs.request-ack","ccbsi":1,"call_id":41,"called":"240-5-815"}]}
4s west > hub {"message":"facility","call_ref":2,"apdus":[{"id":9,"pdus":[{"pdu":"ccbs.monitor","ccbsi":1,"calling":"244-9-112","called":"240-5-900"}]}]}
40s home > east {"user":"240-5-815","state":"free"}
1ms east > hub {"message":"facility","call_ref":6,"call_ref_flag":true,"pdus":[{"pdu":"ccbs.free-notification","ccbsi":1,"calling":"244-9-4711","called":"240-5-815"}]}
1ms hub > west {"message":"facility","call_ref":2,"call_ref_flag":true,"pdus":[{"pdu":"ccbs.free-notification","ccbsi":1,"calling":"244-9-4711","called":"240-5-815"}]}
0s hub > west {"message":"facility","call_ref":2,"call_ref_flag":true,"apdus":[{"apdu":"return-error","id":9,"error_value":"request-not-supported"}]}
1ms west > home {"user":"244-9-4711","pdus":[{"pdu":"ccbs.recall","ccbsi":1}]}

# The CCBS call.
2s home > west {"call":"a1","call_id":42,"pdus":[{"pdu":"isiic.setup","calling":"244-9-4711","called":"240-5-815","priority":5},{"pdu":"ccbs.ccbsi","ccbsi":1}]}
1ms west > hub {"message":"setup","call_ref":1,"pdus":[{"pdu":"isiic.setup","calling":"244-9-4711","called":"240-5-815","priority":5},{"pdu":"ccbs.ccbsi","ccbsi":1}]}
1ms hub > east {"message":"setup","call_ref":5,"pdus":[{"pdu":"isiic.setup","calling":"244-9-4711","called":"240-5-815","priority":5},{"pdu":"ccbs.ccbsi","ccbsi":1}]}
1s east > hub {"message":"connect","call_ref":5,"call_ref_flag":true,"pdus":[{"pdu":"isiic.connect","connected":"240-5-815"}]}
1ms hub > west {"message":"connect","call_ref":1,"call_ref_flag":true,"pdus":[{"pdu":"isiic.connect","connected":"240-5-815"}]}
1m home > west {"user":"244-9-112","pdus":[{"pdu":"ccbs.cancel","ccbsi":1}]}
1ms west > home {"user":"244-9-112","pdus":[{"pdu":"ccbs.cancel-ack","ccbsi":1}]}
1m home > west {"user":"244-9-112","pdus":[{"pdu":"ccbs.list"}]}
