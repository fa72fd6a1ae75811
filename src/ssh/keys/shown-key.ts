// The host keys on the way to a host, as the installed ssh is shown them and judges them. The key exchange is a ping's,
// so it ends before a login and is paid for from the same budget. Only jump hosts are logged in to.
import { createHash } from 'node:crypto';
import { isIP } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { type Destination, destinationFault, formatDestination, parseJumps } from '../../config/address';
import type { Config } from '../../config/model';
import { SshmError } from '../../errors';
import { Budget, type Refusal } from '../../store/budget';
import { type Effective, effectiveSettings, expandTokens } from '../effective';
import { serverAt } from '../login/penalty';
import { Answers } from '../ping/answers';
import { exchangeBySsh } from '../ping/ask-ssh';
import { chainKey, Gateways, type Hop } from '../ping/gateways';
import type { Greeting, Link } from '../ping/handshake';
import { fingerprintsIn, isCertificate, type Judgement, KnownHosts, NOT_ON_FILE } from '../ping/known-hosts';
import { childLink, socketLink } from '../ping/links';
import { NameResolver } from '../ping/names';
import { field, fieldAt, typeOfKey } from '../ping/packets';
import { type Probe, Prober } from '../ping/prober';
import { proxyCommandWords, wayOf } from '../ping/proxy-command';
import { Turns } from '../ping/turns';
import { refusalIn, verdictOn } from '../ping/verdict';
import { LOGINS_PER_SERVER, Slots } from '../slots';

export interface ShownKey {
  readonly host: Effective;
  /** Of a certificate, the key in it. */
  readonly key: Buffer;
  readonly judgement: Judgement;
  /** Where it was reached with no proxy. */
  readonly address?: string | undefined;
}

type Reached = Greeting & Pick<ShownKey, 'address'>;

const TIMEOUT_MS = 10_000;
const MOST_HOPS = 16;
const KEY_FIELDS: readonly [type: RegExp, count: number][] = [
  [/^ssh-ed25519/, 1],
  [/^ssh-dss/, 4],
  [/^sk-ecdsa/, 3],
];

/** As a ping names it in the budget. */
const commandName = (text: string): string => `command ${createHash('sha256').update(text).digest('base64')}`;

/** In a certificate, the key's fields follow the type and a nonce (PROTOCOL.certkeys). */
function plainKeyOf(key: Buffer): Buffer {
  const type = typeOfKey(key);
  if (!isCertificate(type)) return key;
  const after = (at: number, fields: number): number =>
    fields ? after(at + 4 + fieldAt(key, at).length, fields - 1) : at;
  const start = after(0, 2);
  const end = after(start, KEY_FIELDS.find(([pattern]) => pattern.test(type))?.[1] ?? 2);
  const plainType = type.replace(type.startsWith('sk-') ? '-cert-v01' : /-cert-v01.*/, '');
  return Buffer.concat([field(plainType), key.subarray(start, end)]);
}

/** A jump host's key is checked just before the login there, so an earlier refusal of that key no longer stands. */
class BudgetAfterKeyCheck extends Budget {
  override refusalOf(login: string): Refusal | undefined {
    const refusal = super.refusalOf(login);
    return refusal?.cause.includes('its host key') ? undefined : refusal;
  }
}

export class KeyFetcher {
  private readonly names = new NameResolver(TIMEOUT_MS);
  private readonly answers: Answers;
  private readonly turns: Turns;
  private readonly prober: Prober;
  private readonly knownHosts: KnownHosts;
  private readonly gateways: Gateways;

  constructor(
    private readonly config: Config,
    private readonly signal: AbortSignal,
  ) {
    this.answers = new Answers(config.machine);
    this.turns = new Turns(new BudgetAfterKeyCheck(config.machine), signal);
    const options = { timeoutMs: TIMEOUT_MS, signal, hosts: 1, allStarted: Promise.resolve() };
    this.prober = new Prober(this.turns, this.answers, options);
    this.knownHosts = new KnownHosts(config.machine);
    this.gateways = new Gateways(config, TIMEOUT_MS, new Slots(LOGINS_PER_SERVER), this.turns, this.knownHosts);
    signal.addEventListener('abort', () => this.close());
  }

  /** The jump hosts in their order, then the host. Only the first of a ProxyJump's hosts has jump hosts of its own. */
  async routeTo(destination: Destination, hopsLeft = MOST_HOPS): Promise<Hop[]> {
    const last = await this.hopAt(destination);
    const [first, ...others] =
      parseJumps(expandTokens(last.settings.value('proxyjump') ?? '', last.settings, this.config.machine)) ?? [];
    if (!first) return [last];
    if (!hopsLeft) throw new SshmError(`The jump hosts go round in a loop at ${destination.host}.`);
    const rest = await Promise.all(others.map((each) => this.hopAt(each)));
    return [...(await this.routeTo(first, hopsLeft - 1)), ...rest, last];
  }

  private async hopAt(destination: Destination): Promise<Hop> {
    const fault = destinationFault(destination.host);
    if (fault) throw new SshmError(`ssh does not take the name "${destination.host}": it ${fault}.`);
    return { destination, settings: await effectiveSettings(this.config, destination) };
  }

  async keyOf(hop: Hop, through: readonly Hop[]): Promise<ShownKey> {
    const host = hop.settings;
    const reached = await this.reach(hop, through);
    const failure = (cause: string): SshmError =>
      new SshmError(`Cannot get the host key of ${host.name}: ${cause.replace(/\.$/, '')}.`);
    if (typeof reached === 'string') throw failure(reached);
    const { key, judged, address, banner, ending } = reached;
    if (key && judged) return { host, key: plainKeyOf(key), judgement: judged, address };
    throw failure(banner ? ending || 'timed out' : verdictOn(reached, NOT_ON_FILE).detail);
  }

  /** Gives the cause where it got nowhere. */
  private async reach(hop: Hop, through: readonly Hop[]): Promise<Reached | string> {
    const { settings: host } = hop;
    const { hostname, port } = host;
    if (through.length) {
      const gateway = await this.gateways.through(through);
      if (!gateway.isOpen) return gateway.detail;
      const via = chainKey(through);
      const open = (): Link => gateway.linkTo(hostname, port);
      return this.greet(hop, { endpoint: `${via} ${serverAt(hostname, port)}`, address: hostname, port, via, open });
    }
    const template = host.value('proxycommand');
    return template ? this.reachByCommand(hop, template) : this.reachDirectly(hop);
  }

  private async reachDirectly(hop: Hop): Promise<Reached | string> {
    const { hostname, port, value } = hop.settings;
    const found = await this.names.addressesOf(hostname);
    if (typeof found === 'string') return found;
    const family = { inet: 4, inet6: 6 }[value('addressfamily')?.toLowerCase() ?? ''];
    const from = isIP(value('bindaddress') ?? '') ? value('bindaddress') : undefined;
    let reached: Reached | undefined;
    for (const address of found.filter((each) => !family || isIP(each) === family)) {
      const open = (): Link => socketLink(address, port, from);
      reached = { ...(await this.greet(hop, { endpoint: serverAt(address, port), address, port, open })), address };
      if (reached.isConnected) break;
    }
    return reached ?? 'no such name in its AddressFamily';
  }

  private async reachByCommand(hop: Hop, template: string): Promise<Reached | string> {
    const { settings: host } = hop;
    if (/yes|true/i.test(host.value('proxyusefdpass') ?? '')) return 'sshm cannot use ProxyUseFdpass';
    const command = expandTokens(template, host, this.config.machine, host.value('hostkeyalias'));
    const [program = '', ...args] = proxyCommandWords(command, process.platform, process.env.SHELL);
    const { hostname: address, port } = host;
    const via = commandName(wayOf(command, address, port));
    const probe = { endpoint: commandName(command), address, port, via, open: () => childLink(program, args) };
    const login = await this.turns.logIn(
      via,
      [via],
      () => this.greet(hop, probe),
      ({ banner, ending }) => (banner || !ending ? undefined : refusalIn(ending)),
    );
    return 'outcome' in login ? login.outcome : `the host on the way: ${login.refusal.cause}`;
  }

  private async greet({ destination, settings }: Hop, way: Omit<Probe, 'exchange' | 'filed'>): Promise<Greeting> {
    // The port of `ProxyJump gate:2222` is part of the name that ssh looks up.
    const name = destination.port ? `ssh://${formatDestination({ ...destination, user: undefined })}` : settings.name;
    const exchange = exchangeBySsh(this.config, { ...settings, name });
    const filed = fingerprintsIn(this.knownHosts.of(settings));
    for (;;) {
      const greeting = await this.prober.greet({ ...way, exchange, filed });
      if (!greeting.rememberedAt) return greeting;
      // Out of budget, a ping makes do with the last answer. A key to be trusted has to be seen now.
      await delay(1000, undefined, { signal: this.signal });
    }
  }

  close(): void {
    this.answers.save();
    this.names.close();
    this.gateways.close();
  }
}
