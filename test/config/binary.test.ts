import { createHash } from 'node:crypto';
import { chmodSync, statSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { SourceFile } from '../../src/config/scan';
import { homeWith } from '../support/home';

const noise = (seed, length = 3000) => createHash('shake256', { outputLength: length }).update(`${seed}`).digest();
const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
const isBinary = (content) => new SourceFile('', '', content).isBinary;
const HOST = 'Host inner\n  HostName 192.0.2.1\n';

test.each([
  ['git-crypt', bytes('\0GITCRYPT\0', noise(1))],
  ['vim', bytes('VimCrypt~03!', noise(2, 40))],
  ['a swap file', bytes('b0VIM 9.0', Buffer.alloc(5000), `\n${HOST}`)],
  ['age', bytes('age-encryption.org/v1\n-> X25519 abc\n', noise(3, 20))],
  ['gpg in armor', bytes(`-----BEGIN PGP MESSAGE-----\n\n${noise(4).toString('base64')}\n`)],
  ['ansible-vault', bytes(`$ANSIBLE_VAULT;1.1;AES256\n${noise(5).toString('hex')}\n`)],
  ['gzip', gzipSync(HOST)],
  ['noise that starts like UTF-16', bytes('\xff\xfe', noise(6))],
])('%s gets one finding and one warning, and is never written', (_, content) => {
  const home = homeWith({ config: '\ufeffInclude secret\nHost a\n', secret: content });
  chmodSync(home.path('secret'), 0o666);
  const { secret } = home.snapshot();
  expect(home.json('doctor', '--fix')).toMatchObject([{ rule: 'binary-file', file: home.path('secret') }]);
  expect([home.snapshot().secret, statSync(home.path('secret')).mode & 0o777]).toEqual([secret, 0o666]);
  expect(home.run(['search', '--format', 'simple'])).toMatchObject({
    stdout: 'a\n',
    stderr: expect.stringMatching(/^.*secret:1: the file is encrypted or binary.*\n$/),
  });
});

test('random bytes are binary, short or long', () => {
  const samples = Array.from({ length: 1000 }, (_, seed) => noise(seed, 48 + seed * 5));
  expect(samples.filter((sample) => !isBinary(sample))).toEqual([]);
});

test.each([
  ['UTF-16', Buffer.from(`\ufeff# ${'生产服务器'.repeat(40)}\r\n${HOST}`, 'utf16le')],
  ['UTF-16 without a mark', Buffer.from(HOST, 'utf16le').swap16()],
  ['Latin-1', bytes(`# ${'\xe9\xe8\xfc'.repeat(40)}\nHost caf\xe9\n\xa0User ren\xe9\n`)],
  ['zeros left by a crash', bytes(HOST, Buffer.alloc(4000))],
  ['a control character in a name', bytes('Host a\x07\x1b[31m\n')],
  ['nothing', bytes('')],
])('a config with %s is not binary', (_, content) => {
  expect(isBinary(content)).toBe(false);
});
