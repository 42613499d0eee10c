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
  audit_retention:
    name: Keep the audit log for
    description: Older records are deleted. The default is 90d.
  audit_max_size:
    name: Audit log size limit
    description: The oldest records are deleted to stay under it. The default is 100MB.
  log_level:
    name: Log level
    description: The least severe messages to show in the log.
  log_format:
    name: Log format
    description: Plain text, or JSON for a log collector. The default is text.
network:
  8124/tcp: The port that apps, guests and agents connect to
