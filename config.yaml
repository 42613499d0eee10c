name: Latchkey
version: "0.1.0"
slug: latchkey
# To install a published image and not compile one, name your repository here: see docs/install.md.
# image: ghcr.io/owner/repository-{arch}
description: Give every app, guest and AI agent its own key to Home Assistant, and decide what each key opens.
arch:
  - aarch64
  - amd64
# s6-overlay must be the first process.
init: false
# Seconds allowed for a stop: more than S6_SERVICES_GRACETIME in the Dockerfile.
timeout: 30
# A copy of a database that is being written may not open, so stop for it.
backup: cold
watchdog: "[PROTO:tls_cert_file]://[HOST]:[PORT:8124]/health"

ingress: true
ingress_port: 8099
panel_title: Latchkey
panel_icon: mdi:key-chain-variant
# Latchkey decides what each user may do, and those who are not administrators can be given keys too.
panel_admin: false
ports:
  8124/tcp: 8124

homeassistant_api: true
# For GET /core/info, which the default role allows.
hassio_api: true
map:
  - type: ssl
    read_only: true
  # The start script makes secrets.yaml here. Supervisors before 2026.07 refuse its newer name, app_config.
  - type: addon_config
    read_only: false

options:
  auth_strategy: ha-ingress
  local_accounts: false
  trusted_networks: []
  trusted_proxies: []
  allowed_hosts: []
  cors_origins: []
  oidc_group_tenants: []
  public_grant: []
  endpoint_access: []
  log_level: info
schema:
  auth_strategy: list(ha-ingress|local)
  local_accounts: bool
  trusted_networks:
    - str
  trusted_proxies:
    - str
  allowed_hosts:
    - str
  cors_origins:
    - str
  tls_cert_file: str?
  tls_key_file: str?
  bearer_lifetime: str?
  cookie_lifetime: str?
  session_lifetime: str?
  remember_lifetime: str?
  public_url: url?
  registration: list(off|invitation|open)?
  require_email_verification: bool?
  smtp_host: str?
  smtp_port: port?
  smtp_security: list(starttls|tls|none)?
  smtp_username: str?
  smtp_from: str?
  smtp_ca_file: str?
  oidc_name: str?
  oidc_discovery_url: url?
  oidc_client_id: str?
  oidc_redirect_uri: url?
  oidc_post_logout_redirect_uri: url?
  oidc_scopes: str?
  oidc_roles_claim: str?
  oidc_admin_role: str?
  oidc_operator_role: str?
  oidc_member_role: str?
  oidc_groups_claim: str?
  oidc_group_tenants:
    - str
  oidc_admit_guests: bool?
  oidc_ca_file: str?
  public_grant:
    - str
  endpoint_access:
    - str
  oauth_server: bool?
  audit_retention: str?
  audit_max_size: str?
  token_retention: str?
  memory_budget: str?
  log_level: list(debug|info|warn|error)
  log_format: list(text|json)?
