# sshm completion for bash. Load it with: source <(sshm completion bash)
_sshm() {
  local line=${COMP_LINE:0:COMP_POINT} words word choice
  # Not COMP_WORDS, which is split at the colon of tag:x too. read drops the backslashes.
  read -a words <<<"$line"
  [[ $line == *[^\\][[:blank:]] ]] && words+=('')
  word=${words[${#words[@]}-1]}
  # Bash replaces only what follows the last colon or equals sign.
  local kept=${word%"${2//\\/}"}
  [[ $word == [\"\']* ]] && kept=
  COMPREPLY=()
  while IFS= read -r choice; do
    case $choice in
      :0) compopt -o default 2>/dev/null ;;
      :4) ;;
      *)
        choice=${choice%%$'\t'*}
        # A path follows "host:".
        [[ $choice == *: ]] && compopt -o nospace 2>/dev/null
        choice=${choice#"$kept"}
        # Inside an open quote, bash adds nothing, so only plain names are safe there.
        [[ $word == [\"\']* && $choice == *[\$\"\'\\!\`]* ]] && continue
        [[ $word == [\"\']* ]] || printf -v choice %q "$choice"
        COMPREPLY+=("$choice")
        ;;
    esac
  done < <("${1/#\~\//$HOME/}" __complete "${words[@]:1}" 2>/dev/null)
}
complete -F _sshm sshm
