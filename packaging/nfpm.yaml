# Read by packaging/build, which fills dist/stage.
name: isigw
version: ${VERSION}
version_schema: none
arch: ${ARCH}
section: net
priority: optional
maintainer: The isigw project
description: |
  gateway for the TETRA Inter-System Interface
  It joins a TETRA network to others, to PBXs and to the public ISDN, with Call
  Retention, Call Completion to Busy Subscriber and Include Call. It handles
  signalling only, and comes with tools to decode, trace and test it.
depends: [passwd]
suggests: [tshark]
scripts:
  postinstall: packaging/debian/postinst
  preremove: packaging/debian/prerm
  postremove: packaging/debian/postrm
contents:
  - {src: dist/stage/isigw, dst: /usr/bin/isigw}
  - {src: dist/stage/gateway.yaml, dst: /etc/isigw/gateway.yaml, type: config}
  - {src: packaging/isigw.service, dst: /usr/lib/systemd/system/isigw.service, file_info: {mode: 0644}}
  - {src: dist/stage/isigw.1.gz, dst: /usr/share/man/man1/isigw.1.gz}
  - {src: dist/stage/completion.bash, dst: /usr/share/bash-completion/completions/isigw}
  - {src: dist/stage/completion.zsh, dst: /usr/share/zsh/vendor-completions/_isigw}
  - {src: dist/stage/completion.fish, dst: /usr/share/fish/vendor_completions.d/isigw.fish}
  - {src: docs, dst: /usr/share/doc/isigw, type: tree}
  - {src: packaging/first-call, dst: /usr/share/isigw/first-call, type: tree}
