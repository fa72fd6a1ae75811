# Installs sshm on Windows, for the current user. It is one block, so a download that is cut off does nothing.
#
#   windows.ps1 [-From URL|FOLDER] [-Uninstall]
#
#   SSHM_VERSION      the version to install (default: the latest)
#   INSTALL_DIR       where to put it (default: %LOCALAPPDATA%\Programs\sshm)
#   FORCE_INSTALL     true to install the same version again, or over something that is not sshm
#   SSHM_RELEASE_URL  where the releases are, like -From
param([string]$From = $env:SSHM_RELEASE_URL, [switch]$Uninstall)

& {
    $ErrorActionPreference = 'Stop'
    $ProgressPreference = 'SilentlyContinue'
    # Filled in by the release.
    $StampedUrl = ''

    function Get-File($Source, $Destination) {
        if ($Source -match '^https?://') { Invoke-WebRequest -UseBasicParsing -Uri $Source -OutFile $Destination }
        else { Copy-Item -LiteralPath $Source -Destination $Destination }
    }

    function Get-SshmVersion($Program) {
        try { if ("$(& $Program --version)" -match '^sshm version v?(\S+)') { $Matches[1] } } catch { $null }
    }

    $folder = if ($env:INSTALL_DIR) { $env:INSTALL_DIR } else { Join-Path $env:LOCALAPPDATA 'Programs\sshm' }
    $target = Join-Path $folder 'sshm.exe'

    if ($Uninstall) {
        if (-not (Test-Path -LiteralPath $target)) { throw "There is no sshm in $folder. Set INSTALL_DIR to where it is." }
        Remove-Item -LiteralPath $target
        Remove-Item -LiteralPath "$target.old" -ErrorAction SilentlyContinue
        Write-Output "Removed $target. Your ssh config and sshm's own files are as they were."
        return
    }

    # Windows on ARM runs the x86_64 binary.
    $machine = if ($env:PROCESSOR_ARCHITEW6432) { $env:PROCESSOR_ARCHITEW6432 } else { $env:PROCESSOR_ARCHITECTURE }
    if ($machine -notin 'AMD64', 'ARM64') { throw "There is no binary for '$machine'. With Node 20 or later, install the npm package instead." }
    $name = 'sshm_Windows_x86_64.zip'

    $source = $From
    if (-not $source -and $PSScriptRoot -and (Test-Path -LiteralPath (Join-Path $PSScriptRoot 'version.txt'))) { $source = $PSScriptRoot }
    if (-not $source) { $source = $StampedUrl }
    if (-not $source) { throw 'This copy of the script has no release address. Pass -From with the URL or folder of a release.' }
    $source = $source.TrimEnd('/', '\')
    $wanted = "$env:SSHM_VERSION" -replace '^(v|latest$)', ''
    $force = $env:FORCE_INSTALL -and $env:FORCE_INSTALL -notin '0', 'false', 'no'
    [Net.ServicePointManager]::SecurityProtocol = [Net.ServicePointManager]::SecurityProtocol -bor [Net.SecurityProtocolType]::Tls12

    $scratch = Join-Path ([IO.Path]::GetTempPath()) "sshm-$([Guid]::NewGuid())"
    $staged = Join-Path $folder "sshm-$([Guid]::NewGuid()).tmp"
    New-Item -ItemType Directory -Path $scratch | Out-Null
    try {
        # A page of releases as GitHub lays them out, or one release's own folder.
        $base = if ($wanted) { "$source/download/v$wanted" } else { "$source/latest/download" }
        $sums = Join-Path $scratch 'checksums.txt'
        try { Get-File "$base/checksums.txt" $sums } catch {
            $base = $source
            try { Get-File "$base/checksums.txt" $sums } catch { throw "Found no release at ${source}: $_" }
        }
        $line = Get-Content -LiteralPath $sums | Where-Object { $_ -match "\s\*?$([regex]::Escape($name))$" } | Select-Object -First 1
        if (-not $line) { throw "That release has no $name." }
        $archive = Join-Path $scratch $name
        Get-File "$base/$name" $archive
        if ((Get-FileHash -Algorithm SHA256 -LiteralPath $archive).Hash -ne ($line -split '\s+')[0]) {
            throw "The checksum of $name is wrong. Nothing was changed."
        }

        Expand-Archive -LiteralPath $archive -DestinationPath $scratch
        $fresh = Join-Path $scratch 'sshm.exe'
        $new = Get-SshmVersion $fresh
        if (-not $new) { throw 'The binary does not run here. Nothing was changed.' }
        if ($wanted -and $wanted -ne $new) { throw "$source has $new, not $wanted. Nothing was changed." }
        $exists = Test-Path -LiteralPath $target
        if ($exists -and -not $force) {
            $old = Get-SshmVersion $target
            if (-not $old) { throw "$target is another program. Set FORCE_INSTALL=true to replace it." }
            if ($old -eq $new) {
                Write-Output "sshm $new is in $folder already. FORCE_INSTALL=true installs it again."
                return
            }
        }

        New-Item -ItemType Directory -Force -Path $folder | Out-Null
        Copy-Item -LiteralPath $fresh -Destination $staged
        if ($exists) {
            # A running program can be renamed, but not deleted.
            [IO.File]::Replace((Convert-Path -LiteralPath $staged), (Convert-Path -LiteralPath $target), "$(Convert-Path -LiteralPath $target).old")
            Remove-Item -LiteralPath "$target.old" -ErrorAction SilentlyContinue
        } else {
            Move-Item -LiteralPath $staged -Destination $target
        }
        Write-Output "Installed sshm $new in $folder."
        if (($env:Path -split ';') -notcontains $folder) {
            Write-Output 'That folder is not on your PATH. To add it, run this and open a new terminal:'
            Write-Output "  [Environment]::SetEnvironmentVariable('Path', [Environment]::GetEnvironmentVariable('Path', 'User') + ';$($folder -replace "'", "''")', 'User')"
        }
    } finally {
        Remove-Item -LiteralPath $scratch, $staged -Recurse -Force -ErrorAction SilentlyContinue
    }
}
