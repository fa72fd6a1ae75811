/**
 * The shape of a keyword's value.
 * `word`: one argument. `words`: one or more. `command`: the rest of the line as it stands.
 * `obsolete`: accepted with any value and ignored.
 */
export type ValueKind =
  | 'word'
  | 'path'
  | 'words'
  | 'choice'
  | 'number'
  | 'time'
  | 'port'
  | 'command'
  | 'jump'
  | 'forward'
  | 'structure'
  | 'obsolete'
  | 'unknown';

export interface Keyword {
  /** Lower case, and the same for a keyword's older names. */
  readonly key: string;
  readonly name: string;
  readonly kind: ValueKind;
  readonly choices: readonly string[];
  /** Every line counts, not only the first. */
  readonly addsUp: boolean;
  /** Keywords with one slot compete for it: ProxyJump and ProxyCommand share theirs. */
  readonly slot: string;
  /** The same for two keywords in one slot, and seldom for others, which spares most searches for a rival. */
  readonly slotBit: number;
  /** It says where a login goes, or as whom: a list of hosts needs no other. */
  readonly isRoute: boolean;
  /** It is recent, or a vendor's own, so only the installed ssh can say whether it exists. */
  readonly variesByBuild: boolean;
}

const YES_NO = 'yes no true false';

const BY_KIND: [kind: ValueKind, names: string, choices?: string][] = [
  ['structure', 'Host Match Include'],
  ['port', 'Port'],
  ['jump', 'ProxyJump'],
  ['command', 'ProxyCommand LocalCommand RemoteCommand KnownHostsCommand VersionAddendum'],
  ['forward', 'LocalForward RemoteForward DynamicForward'],
  ['path', 'IdentityFile CertificateFile IdentityAgent ControlPath XAuthLocation RevokedHostKeys'],
  ['path', 'PKCS11Provider SecurityKeyProvider'],
  ['word', 'HostName User HostKeyAlias BindAddress BindInterface Tag IgnoreUnknown ForwardAgent EscapeChar'],
  ['word', 'Ciphers MACs KexAlgorithms HostKeyAlgorithms CASignatureAlgorithms PubkeyAcceptedAlgorithms'],
  ['word', 'HostbasedAcceptedAlgorithms PreferredAuthentications KbdInteractiveDevices ControlPersist'],
  ['word', 'FingerprintHash StreamLocalBindMask SyslogFacility TunnelDevice ObscureKeystrokeTiming WarnWeakCrypto'],
  ['word', 'GSSAPIClientIdentity GSSAPIServerIdentity GSSAPIKexAlgorithms'],
  ['words', 'SendEnv SetEnv UserKnownHostsFile GlobalKnownHostsFile CanonicalDomains CanonicalizePermittedCNAMEs'],
  ['words', 'AddKeysToAgent IPQoS RekeyLimit LogVerbose PermitRemoteOpen ChannelTimeout RefuseConnection'],
  ['number', 'ConnectionAttempts NumberOfPasswordPrompts ServerAliveCountMax CanonicalizeMaxDots RequiredRSASize'],
  ['time', 'ConnectTimeout ServerAliveInterval ForwardX11Timeout'],
  ['choice', 'BatchMode CanonicalizeFallbackLocal CheckHostIP ClearAllForwardings EnableEscapeCommandline', YES_NO],
  ['choice', 'EnableSSHKeysign ExitOnForwardFailure ForkAfterAuthentication ForwardX11 ForwardX11Trusted', YES_NO],
  ['choice', 'GatewayPorts GSSAPIAuthentication GSSAPIDelegateCredentials GSSAPIKeyExchange GSSAPITrustDNS', YES_NO],
  ['choice', 'GSSAPIRenewalForcesRekey HashKnownHosts HostbasedAuthentication IdentitiesOnly StdinNull', YES_NO],
  ['choice', 'KbdInteractiveAuthentication NoHostAuthenticationForLocalhost PasswordAuthentication', YES_NO],
  ['choice', 'PermitLocalCommand ProxyUseFdpass StreamLocalBindUnlink TCPKeepAlive VisualHostKey UseKeychain', YES_NO],
  ['choice', 'Compression', 'yes no'],
  ['choice', 'AddressFamily', 'any inet inet6'],
  ['choice', 'CanonicalizeHostname', `${YES_NO} always`],
  ['choice', 'ControlMaster', `${YES_NO} auto ask autoask`],
  ['choice', 'PubkeyAuthentication', `${YES_NO} unbound host-bound`],
  ['choice', 'RequestTTY', `${YES_NO} force auto`],
  ['choice', 'SessionType', 'none subsystem default'],
  ['choice', 'StrictHostKeyChecking', `${YES_NO} ask accept-new off`],
  ['choice', 'Tunnel', `${YES_NO} point-to-point ethernet`],
  ['choice', 'UpdateHostKeys VerifyHostKeyDNS', `${YES_NO} ask`],
  ['choice', 'LogLevel', 'quiet fatal error info verbose debug debug1 debug2 debug3 silent'],
  ['obsolete', 'Protocol Cipher FallBackToRsh UseRsh UseRoaming UsePrivilegedPort UseBlacklistedKeys CompressionLevel'],
  ['obsolete', 'GlobalKnownHostsFile2 UserKnownHostsFile2 RhostsAuthentication RhostsRSAAuthentication'],
  ['obsolete', 'RSAAuthentication AFSTokenPassing KerberosAuthentication KerberosTGTPassing'],
];

const ADDING_UP = 'IdentityFile CertificateFile LocalForward RemoteForward DynamicForward SendEnv'.split(' ');

const ROUTE = 'HostName User Port IdentityFile ProxyJump ProxyCommand HostKeyAlias'.split(' ');

const VARYING = [
  'RequiredRSASize EnableEscapeCommandline Tag ObscureKeystrokeTiming ChannelTimeout VersionAddendum RefuseConnection',
  'WarnWeakCrypto SessionType StdinNull ForkAfterAuthentication UseKeychain UseBlacklistedKeys GSSAPIKeyExchange',
  'GSSAPIClientIdentity GSSAPIServerIdentity GSSAPIKexAlgorithms GSSAPITrustDNS GSSAPIRenewalForcesRekey',
].flatMap((names) => names.split(' '));

const OLDER_NAMES: Record<string, string> = {
  challengeresponseauthentication: 'kbdinteractiveauthentication',
  skeyauthentication: 'kbdinteractiveauthentication',
  tisauthentication: 'kbdinteractiveauthentication',
  dsaauthentication: 'pubkeyauthentication',
  identityfile2: 'identityfile',
  keepalive: 'tcpkeepalive',
  smartcarddevice: 'pkcs11provider',
  pubkeyacceptedkeytypes: 'pubkeyacceptedalgorithms',
  hostbasedkeytypes: 'hostbasedacceptedalgorithms',
  protocolkeepalives: 'serveraliveinterval',
  setuptimeout: 'serveraliveinterval',
};

// V8 keeps one copy of each property name, and compares those by address. Keys are compared for every line of every host.
const interned = (text: string): string => Object.keys({ [text]: true })[0] as string;

const known = new Map<string, Keyword>();
for (const [kind, names, choiceList] of BY_KIND) {
  const choices = choiceList?.split(' ') ?? [];
  for (const name of names.split(' ')) {
    const key = ROUTE.includes(name) ? interned(name.toLowerCase()) : name.toLowerCase();
    known.set(key, {
      key,
      name,
      kind,
      choices,
      addsUp: ADDING_UP.includes(name),
      slot: key === 'proxycommand' ? 'proxyjump' : key,
      slotBit:
        1 << (ROUTE.includes(name) ? ROUTE.indexOf(name.replace('Command', 'Jump')) : ROUTE.length + (known.size % 23)),
      isRoute: ROUTE.includes(name),
      variesByBuild: VARYING.includes(name),
    });
  }
}

/** The keywords worth offering to a user. */
export function settingNames(): string[] {
  return [...known.values()]
    .filter(({ kind }) => kind !== 'structure' && kind !== 'obsolete')
    .map(({ name }) => name)
    .sort();
}

const bySpelling = new Map<string, Keyword>();

export function keywordFor(spelling: string): Keyword {
  let keyword = bySpelling.get(spelling);
  if (!keyword) {
    const key = spelling.toLowerCase();
    keyword = known.get(Object.hasOwn(OLDER_NAMES, key) ? (OLDER_NAMES[key] ?? key) : key);
    keyword ??= {
      key,
      name: spelling,
      kind: 'unknown',
      choices: [],
      addsUp: false,
      slot: key,
      slotBit: 1 << ROUTE.length,
      isRoute: false,
      variesByBuild: true,
    };
    bySpelling.set(spelling, keyword);
  }
  return keyword;
}

export const slotOf = ({ slot }: Keyword): string => slot;

export const isIgnoreUnknown = ({ keyword }: { readonly keyword: Keyword }): boolean => keyword.key === 'ignoreunknown';
