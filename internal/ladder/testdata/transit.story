# A call crosses hub. Reference 7 is on one link for it, and on the other for an emergency call.
0s home > west {"call":"a1","call_id":41,"pdus":[{"pdu":"isiic.setup","calling":"244-9-4711","called":"240-5-815","priority":5},{"pdu":"crt.forward","crv":"low"}]}
1ms west > hub {"message":"setup","call_ref":7,"pdus":[{"pdu":"isiic.setup","calling":"244-9-4711","called":"240-5-815","priority":5},{"pdu":"crt.isi-forward","crv":"low"}]}
1ms hub > west {"message":"call-proceeding","call_ref":7,"call_ref_flag":true,"circuit":1}
0s hub > east {"message":"setup","call_ref":3,"pdus":[{"pdu":"isiic.setup","calling":"244-9-4711","called":"240-5-815","priority":5},{"pdu":"crt.isi-forward","crv":"low"}]}
1ms east > home {"call":"g1","event":"offered","pdus":[{"pdu":"isiic.setup","calling":"244-9-4711","called":"240-5-815","priority":5}]}
2s home > east {"call":"g1","pdus":[{"pdu":"isiic.connect","connected":"240-5-815"}]}
1ms east > hub {"message":"connect","call_ref":3,"call_ref_flag":true,"pdus":[{"pdu":"isiic.connect","connected":"240-5-815"}]}
0s hub > home {"event":"join","circuits":[{"link":"west","circuit":1},{"link":"east","circuit":1}]}
1ms hub > west {"message":"connect","call_ref":7,"call_ref_flag":true,"pdus":[{"pdu":"isiic.connect","connected":"240-5-815"}]}
1ms west > home {"call":"a1","event":"connected","pdus":[{"pdu":"isiic.connect","connected":"240-5-815"}]}

# The emergency call takes its circuit.
70s west > hub {"message":"setup","call_ref":8,"circuit":2,"pdus":[{"pdu":"isiic.setup","calling":"244-9-112","called":"240-5-900","priority":15}]}
0s hub ! east {"kind":"pre-empted","calling":"244-9-4711","called":"240-5-815","why":"priority 15 beats low"}
1ms hub > east {"message":"disconnect","call_ref":3,"cause":8,"pdus":[{"pdu":"isiic.disconnect","cause":9}]}
1ms east > hub {"message":"release","call_ref":3,"call_ref_flag":true}
1ms hub > east {"message":"release-complete","call_ref":3}
1ms hub > west {"message":"disconnect","call_ref":7,"call_ref_flag":true,"cause":8,"pdus":[{"pdu":"isiic.disconnect","cause":9}]}
1ms west > hub {"message":"release","call_ref":7}
1ms hub > west {"message":"release-complete","call_ref":7,"call_ref_flag":true}
0s west > home {"call":"a1","event":"released","pdus":[{"pdu":"isiic.disconnect","cause":9}]}
0s east > home {"call":"g1","event":"released","pdus":[{"pdu":"isiic.disconnect","cause":9}]}
1ms hub > east {"message":"setup","call_ref":7,"pdus":[{"pdu":"isiic.setup","calling":"244-9-112","called":"240-5-900","priority":15}]}
1s east > hub {"message":"connect","call_ref":7,"call_ref_flag":true}
1ms hub > west {"message":"connect","call_ref":8,"call_ref_flag":true}
5s west > hub {"message":"facility","call_ref":8,"pdus":[{"pdu":"ic.invoke","party":"244-9-55"}]}

# Its link fails and restarts.
9s hub ! east {"event":"link-down"}
3s hub > east {"message":"restart"}
