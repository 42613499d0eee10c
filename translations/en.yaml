configuration:
  auth_strategy:
    name: How people sign in
    description: >-
      With ha-ingress, whoever opens Latchkey from the sidebar is recognised as
      their Home Assistant user. With local, everyone signs in on Latchkey's own page.
  local_accounts:
    name: Allow passwords
    description: Lets people sign in with a Latchkey username and password, as well as from the sidebar.
  trusted_networks:
    name: Trusted networks
    description: >-
      Every device on these networks gets in with no key at all. 192.168.1.0/24
      makes them admins, and 192.168.1.0/24=readonly lets them only look. Most homes should leave this empty.
  trusted_proxies:
    name: Trusted proxies
    description: The addresses of your reverse proxies. Only these may say which address a request came from.
  allowed_hosts:
    name: Allowed host names
    description: Further names by which trusted networks may reach Latchkey, such as latchkey.example.com.
  cors_origins:
    name: Sites that may use a token
    description: >-
      Web pages on these sites, such as http://dashboard.local:3000, may call
      Latchkey with a token of their own. Give each site's address with no path.
  tls_cert_file:
    name: Certificate file
    description: A file in Home Assistant's ssl folder, such as fullchain.pem. With it, port 8124 serves HTTPS.
  tls_key_file:
    name: Private key file
    description: The certificate's key, in the same folder, such as privkey.pem.
  bearer_lifetime:
    name: Bearer token lifetime
    description: How long the token that a script gets by signing in lasts. The default is 24h. API tokens have their own expiry.
  cookie_lifetime:
    name: Cookie lifetime
    description: How long a browser's session cookie lasts before it is renewed. The default is 15m.
  session_lifetime:
    name: Sign-in lifetime
    description: How long an unused browser stays signed in without "Remember me". The default is 24h.
  remember_lifetime:
    name: Remembered sign-in lifetime
    description: How long an unused browser stays signed in with "Remember me". The default is 30d.
  public_url:
    name: Public address
    description: Where people reach Latchkey, such as https://keys.example.com. Links in mail and single sign-on use it.
  registration:
    name: Registration
    description: Who may make their own account. A new account sees nothing until it is given something. The default is off.
  require_email_verification:
    name: Require a verified email address
    description: A registered account cannot sign in until its owner has followed the link in a mail.
  smtp_host:
    name: Mail server
    description: Sends invitations and password resets. Put smtp_password in secrets.yaml.
  smtp_port:
    name: Mail server port
    description: The default is the usual port for the chosen security.
  smtp_security:
    name: Mail server security
    description: How the connection is protected. The default is starttls.
  smtp_username:
    name: Mail server username
    description: Its password goes in secrets.yaml, as smtp_password.
  smtp_from:
    name: Mail sender
    description: Such as Latchkey <keys@example.com>.
  smtp_ca_file:
    name: Mail server certificate
    description: A file in Home Assistant's ssl folder, for a server with a private certificate.
  oidc_name:
    name: Provider name
    description: What the sign-in page calls your identity provider.
  oidc_discovery_url:
    name: Provider discovery URL
    description: Your identity provider's OpenID Connect discovery address.
  oidc_client_id:
    name: Provider client id
    description: Its secret goes in secrets.yaml, as oidc_client_secret.
  oidc_redirect_uri:
    name: Redirect after sign-in
    description: Needed only when it does not follow from the public address.
  oidc_post_logout_redirect_uri:
    name: Redirect after sign-out
    description: Where the provider sends people who have signed out.
  oidc_scopes:
    name: Provider scopes
    description: With spaces between them. The default is openid profile email.
  oidc_roles_claim:
    name: Roles claim
    description: The claim that holds a person's roles. The default is roles.
  oidc_admin_role:
    name: Role for admins
    description: The provider's role that gives full control. The default is admin.
  oidc_operator_role:
    name: Role for users
    description: The provider's role that may operate the whole home. The default is operator.
  oidc_member_role:
    name: Role for viewers
    description: The provider's role that may see the whole home. The default is member.
  oidc_groups_claim:
    name: Groups claim
    description: The claim that holds a person's groups. The default is groups.
  oidc_group_tenants:
    name: Groups and their tenants
    description: Each entry is group=tenant, or group=tenant:role with viewer, operator or admin.
  oidc_admit_guests:
    name: Admit guests
    description: Lets people with none of these roles sign in, as guests.
  oidc_ca_file:
    name: Provider certificate
    description: A file in Home Assistant's ssl folder, for a provider with a private certificate.
  public_grant:
    name: Public entities
    description: What anyone may read with no key, such as sensor.garden_*. Begin an entry with ! to leave something out.
  endpoint_access:
    name: Extra endpoints
    description: Further routes of Home Assistant, passed on unfiltered, such as GET|POST /api/my_integration=user. Use =open for anyone.
  oauth_server:
    name: Let apps ask for a key
    description: An app can send you to Latchkey to approve a key for it. On by default.
  audit_retention:
    name: Keep the audit log for
    description: Older records are deleted. The default is 90d.
  audit_max_size:
    name: Audit log size limit
    description: The oldest records are deleted to stay under it. The default is 100MB.
  token_retention:
    name: Keep ended tokens for at least
    description: A revoked or expired token is deleted once the audit log no longer refers to it. Give a time, such as 52w, to keep it longer.
  memory_budget:
    name: Memory budget
    description: The most memory that clients can make Latchkey take. Raise it for a home of over 5,000 entities. The default is 256MiB.
  log_level:
    name: Log level
    description: The least severe messages to show in the log.
  log_format:
    name: Log format
    description: Plain text, or JSON for a log collector. The default is text.
network:
  8124/tcp: The port that apps, guests and agents connect to
