import { pathToFileURL } from 'node:url';
import { archiveName } from '../src/update/version';
import { type Plan, SETTINGS } from './settings';

/** For Homebrew. Without an address, it points at the local folder. */
export function formula({ version, releaseUrl, targets, out }: Plan, sha256: (name: string) => string): string {
  const base = releaseUrl ? `${releaseUrl}/download/v${version}` : pathToFileURL(out).href;
  const systems = Object.entries({ darwin: 'macos', linux: 'linux' }).flatMap(([platform, system]) => {
    const downloads = targets
      .filter((target) => target.platform === platform)
      .flatMap(({ arch }) => {
        const name = archiveName(platform, arch);
        return [
          `    on_${arch === 'x64' ? 'intel' : 'arm'} do`,
          `      url "${base}/${name}"`,
          `      sha256 "${sha256(name)}"`,
          '    end',
        ];
      });
    return downloads.length ? [`  on_${system} do`, ...downloads, '  end', ''] : [];
  });
  return `class Sshm < Formula
  desc "${SETTINGS.description.replace(/^An /, '')}"
${SETTINGS.homepage && `  homepage "${SETTINGS.homepage}"\n`}  version "${version}"
  license "${SETTINGS.license}"

${systems.join('\n')}
  def install
    bin.install "sshm"
    man1.install "man/sshm.1"
    bash_completion.install "completions/sshm.bash" => "sshm"
    zsh_completion.install "completions/sshm.zsh" => "_sshm"
    fish_completion.install "completions/sshm.fish"
  end

  test do
    assert_match "sshm version #{version}", shell_output("#{bin}/sshm --version")
  end
end
`;
}
