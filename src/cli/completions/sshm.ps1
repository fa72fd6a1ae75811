# sshm completion for PowerShell. Load it with: sshm completion powershell | Out-String | Invoke-Expression
Register-ArgumentCompleter -Native -CommandName sshm, sshm.exe -ScriptBlock {
    param($word, $command, $cursor)
    $before = @($command.CommandElements | Where-Object { $_.Extent.EndOffset -lt $cursor } | Select-Object -Skip 1 | ForEach-Object { $_.Extent.Text })
    # Older versions drop an empty argument; sshm reads two quotes as one.
    $current = if ($word) { $word } else { "''" }
    foreach ($line in & $command.GetCommandName() __complete @before $current 2>$null) {
        if ($line -eq ':0' -or $line -eq ':4') { continue }
        $name, $description = $line -split '\t', 2
        $text = if ($name -match '^[\w.:=/-][\w.:=/@-]*$') { $name } else { "'" + [Management.Automation.Language.CodeGeneration]::EscapeSingleQuotedStringContent($name) + "'" }
        [Management.Automation.CompletionResult]::new($text, $name, 'ParameterValue', $(if ($description) { $description } else { $name }))
    }
}
