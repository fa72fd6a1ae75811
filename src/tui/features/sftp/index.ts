import { requireUsableName } from '../../../hosts/select';
import { openSftp } from '../../../ssh/desktop';
import { holdScreen } from '../../effects/basic';
import type { Feature, Runtime } from '../../state';
import { onHost } from '../../steps';

async function runSftp(app: Runtime, name: string): Promise<void> {
  requireUsableName(name);
  await app.terminal.lend(async () => {
    const { code } = await openSftp(app.config(), name);
    if (code) await holdScreen(app, `sftp ${name}`, code);
  });
}

export const sftpFeature: Feature = {
  actions: [
    {
      name: 'sftp',
      keys: ['S'],
      label: 'open sftp',
      section: 'Use',
      run: onHost((state, { name }) => [state, (app) => runSftp(app, name)]),
    },
  ],
};
