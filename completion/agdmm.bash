# Bash completion for agdmm-job, agdmm-worker, agdmm-matrix and agdmm-code.
# Commands, options and their values are read from --help, so they cannot fall behind it.

_agdmm_offer_words() {
    mapfile -t COMPREPLY < <(compgen -W "$1" -- "$2")
}

# The first argument is -f for files or -d for directories.
_agdmm_offer_paths() {
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen "$1" -- "$2")
}

# Completes the value of an option, from what --help calls it and says about it.
_agdmm_offer_value() {
    local value=$1 description=$2 word=$3
    local choices='(^|: )([a-z0-9-]+(, [a-z0-9-]+)+( or [a-z0-9-]+)?)'

    if [[ $value == *FILE* ]]; then
        _agdmm_offer_paths -f "$word"
    elif [[ $value == DIR ]]; then
        _agdmm_offer_paths -d "$word"
    elif [[ $value == *'|'* ]]; then
        _agdmm_offer_words "${value//|/ }" "$word"
    elif [[ $value == NAME && $description =~ $choices ]]; then
        description=${BASH_REMATCH[2]/ or /, }
        _agdmm_offer_words "${description//,/}" "$word"
    fi
}

_agdmm() {
    local program=${1/#\~/$HOME} word=$2 previous=$3 IFS=$' \t\n'
    local help line options=''
    local option='^  (-[a-zA-Z], )?(-[a-z0-9-]+) ([^ ]*) +(.*)'
    COMPREPLY=()

    # Readline makes three words of --name=value.
    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
    [[ $word == = ]] && word=''

    help=$("$program" --help 2>/dev/null) || return 0
    if [[ $help == *$'\nCommands:\n'* ]]; then
        if ((COMP_CWORD == 1)); then
            _agdmm_offer_words "$(sed -n 's/^  \([a-z][a-z-]*\) .*/\1/p' <<<"$help") --help --version" "$word"
            return 0
        fi
        help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null) || return 0
    fi

    while IFS= read -r line; do
        [[ $line =~ $option ]] || continue
        local short=${BASH_REMATCH[1]%, } long=${BASH_REMATCH[2]} value=${BASH_REMATCH[3]}
        options+=" $short $long"
        if [[ -n $value && ($previous == "$long" || $previous == "$short") ]]; then
            _agdmm_offer_value "$value" "${BASH_REMATCH[4]}" "$word"
            return 0
        fi
    done <<<"$help"

    local usage=${help%%$'\n'*}
    if [[ $word != -* && $usage =~ [[\ ]ID ]]; then
        _agdmm_offer_words "$("$program" list --json 2>/dev/null |
            sed -n 's/^ *"id": "\([A-Za-z0-9_.-]*\)".*/\1/p')" "$word"
    elif [[ $word != -* && $usage =~ FILE|MANIFEST|IN\ OUT ]]; then
        _agdmm_offer_paths -f "$word"
    else
        _agdmm_offer_words "$options" "$word"
    fi
}

complete -F _agdmm agdmm-job agdmm-worker agdmm-matrix agdmm-code
