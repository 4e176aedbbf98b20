# shellcheck shell=bash
# Completion for hebbsim. The commands and options come from the program's own help, so they are never stale.

_hebbsim() {
    local program=${1/#\~/$HOME} word=$2 previous=$3 choices
    if [ "$COMP_CWORD" = 1 ]; then
        choices="$("$program" --help 2> /dev/null | sed -n 's/^  \([a-z]\{1,\}\) .*/\1/p') --help --version --srun-plugin"
    elif [ "$previous" = --set ]; then
        # shellcheck disable=SC2016
        choices=$("$program" keys 2> /dev/null | sed -n 's/^| `\([a-z_.]*\)`.*/\1=/p' | sort -u)
        compopt -o nospace 2> /dev/null
    elif [[ $word == -* ]]; then
        choices=$("$program" "${COMP_WORDS[1]}" --help 2> /dev/null | sed -n 's/^  \(-., \)\{0,1\}\(--[a-z]*\).*/\2/p')
    elif [ "$COMP_CWORD" = 2 ] && [ "$previous" = keys ]; then
        # Asked for a part that it lacks, the program lists those that it has.
        choices=$("$program" keys '?' 2>&1 | sed -n 's/.*choose from //p' | tr -d ,)
    fi
    # With no choices, the shell completes file names.
    mapfile -t COMPREPLY < <(compgen -W "${choices:-}" -- "$word")
}

complete -o default -F _hebbsim hebbsim
