// Fills one pane: goes to folders, reads them, and keeps their entries in order.
import { causeOf } from '../../../errors';
import { type Listed, type Order, readFolder, sortedInto } from '../../../hosts/files/listing';
import { faultOf } from '../../../ssh/sftp/file-system';
import { Job } from '../../effects/job';
import { BAD } from '../../line';
import { notice } from '../../steps';
import { EMPTY_PANE, entering, withEntries } from './pane';
import { type Context, changingPane, type Side } from './state';

const REDRAW_MS = 100;

export class Navigator {
  folder = '';
  /** The last that could be read. */
  lastGoodFolder: string | undefined = undefined;
  private order = EMPTY_PANE.order;
  /** Nothing while the folder is being read. */
  private entries: readonly Listed[] | undefined = undefined;
  private readonly job = new Job();

  constructor(
    private readonly context: Context,
    private readonly side: Side,
  ) {
    context.signal.addEventListener('abort', this.job.cancel);
  }

  /** A path as the user means it: from the pane's folder, or from `~`. */
  async resolve(typed: string): Promise<string> {
    const files = this.context.files(this.side);
    const path = await files.expandHome(typed);
    const isFromHere = this.folder && !typed.startsWith('~');
    const base = files.paths.isAbsolute(path) ? path : isFromHere ? this.folder : await files.realPath('.');
    return files.paths.resolve(base, path);
  }

  /** A file's path opens its folder. */
  async goTo(typed: string): Promise<void> {
    const files = this.context.files(this.side);
    const path = await this.resolve(typed);
    if ((await files.stat(path)).kind === 'folder') this.enter(path);
    else this.enter(files.paths.dirname(path), files.paths.basename(path));
  }

  /** The first of the paths that exists. */
  async start(...paths: (string | undefined)[]): Promise<void> {
    for (const path of paths.filter((each) => each !== undefined)) {
      try {
        return await this.goTo(path);
      } catch (error) {
        if (faultOf(error) === 'link-lost') return;
        this.report(error);
      }
    }
  }

  enter(folder: string, wanted?: string): void {
    const isRoot = this.context.files(this.side).paths.dirname(folder) === folder;
    this.folder = folder;
    this.context.dispatch(changingPane(this.side, (pane) => entering(pane, folder, isRoot, wanted)));
    this.read(true).catch(this.report);
  }

  up(): void {
    const { dirname, basename } = this.context.files(this.side).paths;
    if (this.folder && dirname(this.folder) !== this.folder) this.enter(dirname(this.folder), basename(this.folder));
  }

  /** The old entries stay until all the new ones are there. */
  reload(wanted?: string): void {
    if (!this.folder) return;
    this.context.dispatch(
      changingPane(this.side, (pane) => ({ ...pane, isLoading: true, wanted: wanted ?? pane.wanted })),
    );
    this.read(false).catch(this.report);
  }

  async sort(order: Order): Promise<void> {
    this.order = order;
    // A reading that is under way takes up the new order itself.
    if (!this.entries) return;
    const signal = this.job.begin();
    const sorted = await sortedInto([], this.entries, order);
    if (!signal.aborted) this.show(sorted, false);
  }

  private readonly report = (error: unknown): void => this.context.dispatch(notice(causeOf(error), BAD));

  private show(entries: readonly Listed[], isLoading: boolean): void {
    if (!isLoading) this.entries = entries;
    this.context.dispatch(changingPane(this.side, (pane) => withEntries(pane, entries, isLoading)));
  }

  private async read(showsParts: boolean): Promise<void> {
    const signal = this.job.begin();
    const fresh: Listed[] = [];
    let sorted: readonly Listed[] = [];
    let { order } = this;
    let shownAt = 0;
    const catchUp = async (): Promise<void> => {
      sorted = await sortedInto(sorted, fresh.splice(0), order);
      while (order !== this.order) {
        order = this.order;
        sorted = await sortedInto([], sorted, order);
      }
    };
    this.entries = undefined;
    try {
      for await (const batch of readFolder(this.context.files(this.side), this.folder)) {
        if (signal.aborted) return;
        fresh.push(...batch);
        if (performance.now() - shownAt < REDRAW_MS) continue;
        await catchUp();
        if (signal.aborted) return;
        this.lastGoodFolder = this.folder;
        if (showsParts) this.show(sorted, true);
        shownAt = performance.now();
      }
    } catch (error) {
      if (signal.aborted) return;
      if (faultOf(error) === 'link-lost')
        return this.context.dispatch(changingPane(this.side, (pane) => ({ ...pane, isLoading: false })));
      this.report(error);
      if (!shownAt && this.retreat()) return;
    }
    await catchUp();
    if (signal.aborted) return;
    this.lastGoodFolder = this.folder;
    this.show(sorted, false);
  }

  /** From a folder that cannot be read: back to the last one, or up if it is that one. Gives whether there is a way. */
  private retreat(): boolean {
    const { dirname, basename } = this.context.files(this.side).paths;
    const [failed, last] = [this.folder, this.lastGoodFolder];
    const next = last && last !== failed ? last : dirname(failed);
    if (next === failed) return false;
    this.lastGoodFolder = undefined;
    this.enter(next, next === dirname(failed) ? basename(failed) : undefined);
    return true;
  }
}
