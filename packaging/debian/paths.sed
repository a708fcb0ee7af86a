# Moves the example configuration's paths to the folders that the service may write to.
s|state: \./state       *#|state: /var/lib/isigw          #|
s|\./captures|/var/log/isigw/captures|
s|\./calls\.jsonl|/var/log/isigw/calls.jsonl|
s|isigw check -c FILE|isigw check -c /etc/isigw/gateway.yaml|
s|isigw run -c FILE|systemctl enable --now isigw|
s|docs/configuration\.md|/usr/share/doc/isigw/configuration.md|
