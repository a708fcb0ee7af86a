node: {mni: 262-1001, number: "2621"}
api: {listen: "127.0.0.1:0"}
links:
  - name: transit
    connect: "$peer"
    circuits: 30
    swmis: [{mni: 240-5, number: "2405"}, {mni: 244-9, number: "2449"}]
subscribers:
  - {first: 262-1001-1000, last: 262-1001-1099, crt: true, ccbs: true, ic: true}
  - {first: 262-1001-1100, crt: {default: medium}, ccbs: true}
