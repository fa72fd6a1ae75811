// Watches folders and not files, since editors save by renaming and new files may match an Include.

import { type FSWatcher, watch } from 'node:fs';
import { attempt } from '../../store/machine';

const SETTLE_MS = 60;

export class FolderWatcher {
  private watchers: FSWatcher[] = [];
  private timer: NodeJS.Timeout | undefined = undefined;

  constructor(private readonly onChange: () => void) {}

  /** Always afresh: a folder that was replaced has the same name. */
  watch(folders: Iterable<string>): void {
    const earlier = this.watchers;
    const notice = (): void => {
      this.timer ??= setTimeout(() => {
        this.timer = undefined;
        this.onChange();
      }, SETTLE_MS);
    };
    this.watchers = [...folders].flatMap((folder) => attempt(() => watch(folder, notice).on('error', () => {})) ?? []);
    for (const watcher of earlier) watcher.close();
  }
}
