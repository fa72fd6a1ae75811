// The link to the host. A dropped one is opened again, but only the user's own key repeats a login that was refused.
import { causeOf } from '../../../errors';
import { requireUsableName } from '../../../hosts/select';
import { logInOnTerminal, needsTerminal, SharingGate, sharedLoginFlags } from '../../../ssh/login/shared';
import { FileError, type FileSystem } from '../../../ssh/sftp/file-system';
import { type Link, LinkError, openLink } from '../../../ssh/sftp/link';
import { printable, printableLines } from '../../../text/printable';
import { holdScreen } from '../../effects/basic';
import { GOOD } from '../../line';
import { notice } from '../../steps';
import { type Context, type LinkStatus, withBrowser } from './state';

const PAUSES_SECONDS = [1, 2, 4, 8, 15, 30];
/** A link that drops sooner than this has not earned a fresh start of the pauses. */
const STEADY_MS = 30_000;
/** Causes that lie in the network, or run out by themselves. Any other is the server's answer, and asking again would earn a penalty. */
const PASSING =
  /connection refused|timed out|no route|no such name|connection (?:closed|reset)|connect failed|broken pipe|is penalising/i;

export interface Login {
  readonly name: string;
  readonly user?: string | undefined;
  readonly port?: string | undefined;
}

const reasonOf = (error: unknown): string => (error instanceof LinkError ? error.reason : causeOf(error));

export class Connection {
  private link: Link | undefined = undefined;
  private opening: Promise<void> | undefined = undefined;
  private timer: NodeJS.Timeout | undefined = undefined;
  private failures = 0;
  private hasBeenUp = false;
  /** The login takes a password or a passphrase, so a try without the user would be refused. */
  private needsUser = false;
  /** The table's shared login is for the config's user and port. */
  private readonly mayShare: boolean;

  constructor(
    private readonly context: Context,
    private readonly login: Login,
    private readonly onUp: () => void,
  ) {
    this.mayShare = login.user === undefined && login.port === undefined;
    context.signal.addEventListener('abort', () => {
      clearTimeout(this.timer);
      this.link?.close();
    });
  }

  get isUp(): boolean {
    return this.link !== undefined;
  }

  files(): FileSystem {
    if (!this.link) throw new FileError('link-lost', 'not connected', undefined, this.context.host);
    return this.link.files;
  }

  /** It does not fail: the outcome is shown. `isAsked` means that the user waits for it, and can answer ssh. */
  async open(isAsked = true): Promise<void> {
    if (this.link) return;
    clearTimeout(this.timer);
    this.opening ??= this.attempt(isAsked).finally(() => {
      this.opening = undefined;
    });
    await this.opening;
  }

  private show(link: LinkStatus): void {
    this.context.dispatch((state) => [withBrowser(state, { link })]);
  }

  private async attempt(isAsked: boolean): Promise<void> {
    if (isAsked) this.show({ kind: 'connecting' });
    try {
      requireUsableName(this.login.name);
      const link = await (isAsked ? this.askingIfNeeded() : this.unattended());
      if (this.context.signal.aborted) link.close();
      else this.adopt(link);
    } catch (error) {
      const reason = reasonOf(error);
      if (this.hasBeenUp && !this.needsUser && PASSING.test(reason)) this.retryLater(reason);
      else this.show({ kind: 'down', reason });
    }
  }

  private adopt(link: Link): void {
    const { host } = this.context;
    const since = Date.now();
    this.link = link;
    this.show({ kind: 'up' });
    if (this.hasBeenUp) this.context.dispatch(notice(`Reconnected to ${host}.`, GOOD));
    this.hasBeenUp = true;
    void link.ended.then((reason) => {
      this.link = undefined;
      if (Date.now() - since > STEADY_MS) this.failures = 0;
      if (reason) this.retryLater(reason);
    });
    this.onUp();
  }

  private retryLater(reason: string): void {
    if (this.context.signal.aborted) return;
    const seconds = PAUSES_SECONDS[Math.min(this.failures++, PAUSES_SECONDS.length - 1)] as number;
    this.show({ kind: 'retrying', reason });
    this.timer = setTimeout(() => void this.open(false), seconds * 1000);
  }

  private async unattended(): Promise<Link> {
    const [config, { signal }, { name }] = [this.context.app.config(), this.context, this.login];
    if (this.needsUser && !(this.mayShare && (await sharedLoginFlags(config, name)).length))
      throw new LinkError(name, 'the connection was lost, and the login needs you', true);
    if (!this.mayShare) return openLink(config, name, { ...this.login, signal });
    const gate = new SharingGate(config, signal);
    return openLink(config, name, { signal, gate }).finally(() => gate.close());
  }

  private async askingIfNeeded(): Promise<Link> {
    try {
      return await this.unattended();
    } catch (error) {
      const mayGetIn = error instanceof LinkError && (error.needsPrompt || needsTerminal(error.reason));
      if (!mayGetIn || this.context.signal.aborted || !this.context.app.terminal.isOnScreen) throw error;
      // A host key is accepted once and for all.
      this.needsUser ||= !error.reason.includes('host key');
      return (await this.context.app.terminal.lend(() => this.onTerminal())) ?? this.unattended();
    }
  }

  /** Gives nothing where it has opened the shared login, for a link to go through. */
  private async onTerminal(): Promise<Link | undefined> {
    const [{ app, host }, { name }] = [this.context, this.login];
    app.terminal.write(`Connecting to ${printable(host)}...\r\n`);
    const ending = this.mayShare ? await logInOnTerminal(app.config(), name) : undefined;
    if (ending?.code) {
      if (ending.wasInterrupted || ending.signal) throw new LinkError(name, 'the login was cancelled');
      await holdScreen(app, `ssh ${name}`, ending.code);
      throw new LinkError(name, 'the login failed');
    }
    if (ending) return undefined;
    const controller = new AbortController();
    const cancel = (): void => controller.abort();
    const onMessage = (text: string): void => app.terminal.write(printableLines(text));
    process.on('SIGINT', cancel);
    try {
      return await openLink(app.config(), name, { ...this.login, signal: controller.signal, onMessage });
    } catch (error) {
      if (!controller.signal.aborted) throw error;
      throw new LinkError(name, 'the login was cancelled');
    } finally {
      process.off('SIGINT', cancel);
    }
  }
}
