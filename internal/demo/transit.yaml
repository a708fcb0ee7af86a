node: {mni: 240-5, number: "2405"}
api: {listen: "127.0.0.1:0"}
links:
  - name: west
    listen: "sctp+udp://127.0.0.1:0"
    circuits: 30
    swmis: [{mni: 262-1001, number: "2621"}]
  - name: east
    listen: "sctp+udp://127.0.0.1:0"
    circuits: 3
    swmis: [{mni: 244-9, number: "2449"}]
subscribers:
  - {first: 240-5-800, last: 240-5-899, crt: true, ccbs: true, ic: true}
  - {first: 240-5-900, group: true, crt: {default: medium}}
