# Three SwMIs in a row. A.east may be joined to T.west, or straight to B.west.
#
#   A.east ─ T.west   T.east ─ B.west
#
# Every SwMI has the same subscribers:
#   100-199  every service; CRV none by default, up to total
#   200-299  every service; CRV low by default, from low to medium
#   300 up   no service
#   500      a group with CRV none by default, up to total
#   501      a group with CRV medium by default, from low to medium
#
# A and B each have a PBX and a public ISDN. The numbers of the PBX are 2000-2999
# and those of the ISDN 3000-3999, and each is also its party's SSI. A's users are
# dialled as 6100-6599, and B's as 7100-7599.
A:
  node: {mni: 262-1001, number: "2621"}
  links:
    east: {side: a, swmis: [{mni: 240-5, number: "2405"}, {mni: 244-9, number: "2449"}]}
    pbx: {protocol: qsig, side: a, circuits: 30, gateway_ssi: 9001}
    isdn: {protocol: dss1, side: a, circuits: 30, gateway_ssi: 9002}
  numbering:
    - {first: 262-1001-100, last: 262-1001-599, number: "6100"}
    - {first: 244-9-100, last: 244-9-599, number: "7100"}
    - {first: 262-1001-2000, last: 262-1001-2999, number: "2000", link: pbx}
    - {first: 262-1001-3000, last: 262-1001-3999, number: "3000", link: isdn}
  subscribers:
    - {first: 262-1001-100, last: 262-1001-199, crt: true, ccbs: true, ic: true}
    - {first: 262-1001-200, last: 262-1001-299, crt: {min: low, max: medium}, ccbs: true, ic: true}
    - {first: 262-1001-500, last: 262-1001-500, group: true, crt: true, ccbs: true}
    - {first: 262-1001-501, last: 262-1001-501, group: true, crt: {default: medium, min: low, max: medium}, ccbs: true}

T:
  node: {mni: 240-5, number: "2405"}
  links:
    west: {side: b, swmis: [{mni: 262-1001, number: "2621"}]}
    east: {side: a, swmis: [{mni: 244-9, number: "2449"}]}
  subscribers:
    - {first: 240-5-100, last: 240-5-199, crt: true, ccbs: true, ic: true}
    - {first: 240-5-200, last: 240-5-299, crt: {min: low, max: medium}, ccbs: true, ic: true}
    - {first: 240-5-500, last: 240-5-500, group: true, crt: true, ccbs: true}
    - {first: 240-5-501, last: 240-5-501, group: true, crt: {default: medium, min: low, max: medium}, ccbs: true}

B:
  node: {mni: 244-9, number: "2449"}
  links:
    west: {side: b, swmis: [{mni: 240-5, number: "2405"}, {mni: 262-1001, number: "2621"}]}
    pbx: {protocol: qsig, side: a, circuits: 30, gateway_ssi: 9001}
    isdn: {protocol: dss1, side: a, circuits: 30, gateway_ssi: 9002}
  numbering:
    - {first: 262-1001-100, last: 262-1001-599, number: "6100"}
    - {first: 244-9-100, last: 244-9-599, number: "7100"}
    - {first: 244-9-2000, last: 244-9-2999, number: "2000", link: pbx}
    - {first: 244-9-3000, last: 244-9-3999, number: "3000", link: isdn}
  subscribers:
    - {first: 244-9-100, last: 244-9-199, crt: true, ccbs: true, ic: true}
    - {first: 244-9-200, last: 244-9-299, crt: {min: low, max: medium}, ccbs: true, ic: true}
    - {first: 244-9-500, last: 244-9-500, group: true, crt: true, ccbs: true}
    - {first: 244-9-501, last: 244-9-501, group: true, crt: {default: medium, min: low, max: medium}, ccbs: true}
