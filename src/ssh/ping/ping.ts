// name → settings and jump chain → a link (socket, jump host or ProxyCommand) → a handshake → a verdict.

import { setMaxListeners } from 'node:events';
import { isIP } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { type Destination, destinationFault, formatDestination, parseJumps } from '../../config/address';
import type { Config } from '../../config/model';
import { causeOf, SshmError } from '../../errors';
import { pauseAfter, TRIES_WHEN_DROPPED } from '../batch';
import { type Effective, effectiveSettings, expandTokens } from '../effective';
import { LOGINS_PER_SERVER, Slots, shared } from '../slots';
import { exchangeBySsh, showToSsh } from './ask-ssh';
import { chainKey, Gateways, type Hop } from './gateways';
import { algorithmsFor, type Exchange, exchangeInProcess, type Greeting, handshake, type Link } from './handshake';
import {
  isCertificate,
  type Judgement,
  judgeKey,
  type Known,
  KnownHosts,
  needsSshToAsk,
  needsSshToJudge,
  notChecked,
} from './known-hosts';
import { childLink, socketLink } from './links';
import { NameResolver } from './names';
import { typeOfKey } from './packets';
import { proxyCommandWords } from './proxy-command';
import { type Verdict, verdictOn, wasDropped } from './verdict';

export interface PingResult extends Verdict {
  readonly name: string;
}

export interface PingOptions {
  readonly timeoutMs: number;
  readonly signal: AbortSignal;
  onResult(result: PingResult): void;
}

const PROBES_AT_ONCE = 64;
const HOSTS_IN_HAND = 2000;
const PROBES_PER_JUMP_HOST = process.platform === 'win32' ? LOGINS_PER_SERVER : 16;

/** Who leads the key exchange. Hosts at one endpoint share a handshake where `id` is the same. */
interface Asker {
  readonly id: string;
  readonly isSsh: boolean;
  readonly exchange: Exchange;
}

/** Whether the installed ssh may get further than our own handshake did, or be shown another key. */
function isInconclusive({ key, offered }: Greeting, { keys }: Known): boolean {
  if (!offered) return false;
  if (!key) return true;
  const certified = offered
    .filter(isCertificate)
    .map((each) => each.replace(/-cert-.*/, '').replace(/^rsa-.*/, 'ssh-rsa'));
  return (
    certified.length > 0 &&
    keys.some(({ marker, type }) => marker || type !== typeOfKey(key) || !certified.includes(type))
  );
}

class Pinger {
  private readonly names: NameResolver;
  private readonly gateways: Gateways;
  private readonly knownHosts: KnownHosts;
  private readonly settings = new Map<string, Promise<Effective>>();
  private readonly greetings = new Map<string, Promise<Greeting>>();
  private readonly probes = new Slots(PROBES_AT_ONCE);
  private readonly servers = new Slots(LOGINS_PER_SERVER);
  private readonly jumpHosts = new Slots(PROBES_PER_JUMP_HOST);
  private readonly askingSsh = new Slots(8);

  constructor(
    private readonly config: Config,
    private readonly options: PingOptions,
  ) {
    this.names = new NameResolver(options.timeoutMs);
    this.gateways = new Gateways(config, options.timeoutMs, this.servers);
    this.knownHosts = new KnownHosts(config.machine);
  }

  private settingsOf(destination: Destination): Promise<Effective> {
    const fault = destinationFault(destination.host);
    if (fault) throw new SshmError(`ssh does not take the name "${destination.host}": it ${fault}`);
    const ask = (): Promise<Effective> => {
      this.options.signal.throwIfAborted();
      return effectiveSettings(this.config, destination);
    };
    return shared(this.settings, formatDestination(destination), () => this.askingSsh.within('', ask));
  }

  private async hopsTo(host: Effective, passed: readonly string[] = []): Promise<Hop[]> {
    const jumps = host.value('proxyjump');
    if (!jumps) return [];
    if (passed.includes(host.name) || passed.length > 16)
      throw new SshmError(`its jump hosts go round in a loop at ${host.name}`);
    const destinations = parseJumps(expandTokens(jumps, host, this.config.machine)) ?? [];
    const hops = await Promise.all(
      destinations.map(async (destination) => ({ destination, settings: await this.settingsOf(destination) })),
    );
    return hops[0] ? [...(await this.hopsTo(hops[0].settings, [...passed, host.name])), ...hops] : [];
  }

  /** Aliases of one endpoint share the handshake. `server` is whose patience it tries. */
  private greet(
    endpoint: string,
    server: string,
    jumpHost: string | undefined,
    asker: Asker,
    open: () => Link,
  ): Promise<Greeting> {
    const { timeoutMs, signal } = this.options;
    const once = (): Promise<Greeting> =>
      this.probes.within('', () => {
        signal.throwIfAborted();
        return handshake(open(), asker.exchange, timeoutMs, signal);
      });
    const patiently = async (): Promise<Greeting> => {
      // One sshd may listen on many addresses, which no bound of ours can know.
      for (let tries = 1; ; tries++) {
        const greeting = await (jumpHost ? this.jumpHosts.within(jumpHost, once) : once());
        if (!wasDropped(greeting) || tries >= (greeting.said ? 3 * TRIES_WHEN_DROPPED : TRIES_WHEN_DROPPED))
          return greeting;
        await delay(pauseAfter(tries), undefined, { signal });
      }
    };
    return shared(this.greetings, `${endpoint} ${asker.id}`, () => this.servers.within(server, patiently));
  }

  private async greetDirectly(host: Effective, asker: Asker): Promise<Greeting | Verdict> {
    const found = await this.names.addressesOf(host.hostname);
    if (typeof found === 'string') return { status: 'offline', detail: found };
    const family = { inet: 4, inet6: 6 }[host.value('addressfamily')?.toLowerCase() ?? ''];
    const from = isIP(host.value('bindaddress') ?? '') ? host.value('bindaddress') : undefined;
    let greeting: Greeting | undefined;
    // As ssh does, each address in turn until one answers.
    for (const address of found.filter((each) => !family || isIP(each) === family)) {
      const server = `${address} ${host.port}`;
      greeting = await this.greet(`${server} ${from}`, server, undefined, asker, () =>
        socketLink(address, host.port, from),
      );
      if (greeting.isConnected) break;
    }
    return greeting ?? { status: 'offline', detail: 'no such name in its AddressFamily' };
  }

  private async reach(host: Effective, asker: Asker): Promise<Greeting | Verdict> {
    const template = host.value('proxycommand');
    if (template) {
      if (/yes|true/i.test(host.value('proxyusefdpass') ?? ''))
        return { status: 'unknown', detail: 'ProxyUseFdpass cannot be probed' };
      const command = expandTokens(template, host, this.config.machine, host.value('hostkeyalias'));
      const [shell = '', ...args] = proxyCommandWords(command, process.platform, process.env.SHELL);
      // Commands that differ only in their target go through the same server.
      const way = template
        .replace(/-W\s*\S+/, '')
        .replaceAll(host.hostname, '')
        .replaceAll(` ${host.port}`, '');
      return this.greet(command, way, undefined, asker, () => childLink(shell, args));
    }
    const hops = await this.hopsTo(host);
    if (!hops.length) return this.greetDirectly(host, asker);
    const gateway = await this.gateways.through(hops);
    if (!gateway.isOpen) return gateway;
    // The same address may well be the same server, whichever way leads to it.
    const server = `${host.hostname} ${host.port}`;
    return this.greet(`${chainKey(hops)} ${server}`, server, chainKey(hops), asker, () =>
      gateway.linkTo(host.hostname, host.port),
    );
  }

  private askerFor(host: Effective, known: Known | undefined, isSsh: boolean): Asker {
    const algorithms = algorithmsFor(known?.keys.filter(({ marker }) => !marker).map(({ type }) => type) ?? []);
    if (!isSsh) return { id: `${algorithms}`, isSsh, exchange: exchangeInProcess(algorithms) };
    const choices = ['hostkeyalgorithms', 'kexalgorithms', 'ciphers', 'macs', 'knownhostscommand'].map(host.value);
    const onFile = new Set(known?.keys.map(({ marker, type }) => marker || type));
    return { id: `ssh ${choices} ${[...onFile]}`, isSsh, exchange: exchangeBySsh(this.config, host) };
  }

  private async judge(
    host: Effective,
    known: Known | undefined,
    { key, judged, ending }: Greeting,
  ): Promise<Judgement> {
    if (!known) return { status: 'online', detail: '' };
    if (judged && (judged.name === host.name || !key)) return judged;
    if (!key) return notChecked(ending || 'the handshake did not finish');
    if (!needsSshToJudge(host, known, key)) return judgeKey(key, known);
    return this.askingSsh.within('', () => {
      this.options.signal.throwIfAborted();
      return showToSsh(this.config, host, key, this.options.timeoutMs);
    });
  }

  async ping(name: string): Promise<Verdict> {
    try {
      const host = await this.settingsOf({ host: name, user: undefined, port: undefined });
      const known = this.knownHosts.of(host);
      const asker = this.askerFor(host, known, known !== undefined && needsSshToAsk(host, known));
      let outcome = await this.reach(host, asker);
      if (known && !asker.isSsh && !('status' in outcome) && isInconclusive(outcome, known))
        outcome = await this.reach(host, this.askerFor(host, known, true));
      if ('status' in outcome) return { status: outcome.status, detail: outcome.detail };
      return verdictOn(outcome, await this.judge(host, known, outcome));
    } catch (error) {
      return { status: 'unknown', detail: causeOf(error) };
    }
  }

  close(): void {
    this.names.close();
    this.gateways.close();
  }
}

/** Results come as they are known. After a cancel none come, and no child is left. */
export async function pingHosts(config: Config, names: readonly string[], options: PingOptions): Promise<void> {
  const { signal, onResult } = options;
  const pinger = new Pinger(config, options);
  setMaxListeners(0, signal);
  signal.addEventListener('abort', () => pinger.close());
  const queue = names.values();
  const work = async (): Promise<void> => {
    for (const name of queue) {
      const verdict = await pinger.ping(name);
      if (signal.aborted) return;
      onResult({ name, ...verdict });
    }
  };
  const workers: Promise<void>[] = [];
  // In batches, so that the keyboard and the first sockets get their turn.
  while (workers.length < Math.min(HOSTS_IN_HAND, names.length)) if (workers.push(work()) % 50 === 0) await delay(0);
  await Promise.all(workers);
  pinger.close();
}
