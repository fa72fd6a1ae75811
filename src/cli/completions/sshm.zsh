#compdef sshm
# sshm completion for zsh. Load it with: source <(sshm completion zsh)
_sshm() {
  local line name
  local -a choices
  for line in "${(@f)$("${(Q)words[1]/#\~\//$HOME/}" __complete "${(@Q)words[2,CURRENT-1]}" "${(Q)PREFIX}" 2>/dev/null)}"; do
    case $line in
      :0) compset -P '--*='; _files; return ;;
      :4|'') ;;
      *)
        name=${${${line%%$'\t'*}//\\/\\\\}//:/\\:}
        [[ $line == *$'\t'* ]] && name+=":${line#*$'\t'}"
        choices+=("$name")
        ;;
    esac
  done
  # A path follows "host:".
  if [[ $choices[1] == *'\:' ]]; then _describe sshm choices -S ''; else _describe sshm choices; fi
}
if [[ $funcstack[1] == _sshm ]]; then _sshm "$@"; else compdef _sshm sshm; fi
