// `npm install -g GIT_URL` hands its -g down to the install that it runs in its temporary clone. That one links the clone
// into the place where the package is about to be unpacked, and the package is then deleted with the clone. This runs
// in between, and puts an empty folder back.
import { lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import path from 'node:path';

const { npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: isInnerInstall } = process.env;

if (prefix && !isInnerInstall && path.basename(process.cwd()).startsWith('git-clone')) {
  const place = path.join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', 'sshm');
  if (lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink() && realpathSync(place) === realpathSync('.')) {
    unlinkSync(place);
    mkdirSync(place);
  }
}
