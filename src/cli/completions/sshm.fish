# sshm completion for fish. Load it with: sshm completion fish | source
function __sshm_complete
    set -l words (commandline -opc)
    set -l word (commandline -ct)
    set -l program $words[1]
    set -e words[1]
    for line in (command $program __complete $words "$word" 2>/dev/null)
        switch $line
            case :0
                __fish_complete_path "$word"
            case :4
            case '*'
                printf '%s\n' $line
        end
    end
end
complete -c sshm -f -a '(__sshm_complete)'
