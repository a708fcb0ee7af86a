node: {mni: 244-9, number: "2449"}
api: {listen: "127.0.0.1:0"}
links:
  - name: transit
    connect: "$peer"
    circuits: 3
    swmis: [{mni: 240-5, number: "2405"}, {mni: 262-1001, number: "2621"}]
  - name: pbx
    protocol: qsig
    connect: "$pbx"
    circuits: 30
numbering:
  - {first: 262-1001-1000, last: 262-1001-1999, number: "61000"}
  - {first: 244-9-4000, last: 244-9-4999, number: "74000"}
  - {first: 244-9-9002000, last: 244-9-9002999, number: "2000", link: pbx}
subscribers:
  - {first: 244-9-4000, last: 244-9-4999, crt: true, ccbs: true, ic: true}
