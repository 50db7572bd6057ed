# shellcheck shell=bash
# Bash completion for weftd and weftctl.

_weft_offer() {
    mapfile -t COMPREPLY < <(compgen -W "$1" -- "${COMP_WORDS[COMP_CWORD]}")
}

# With nothing offered, bash completes file names.
_weftd() {
    case $3 in
    -c | --config | -i | --input | -o | --output | --script | --state) return ;;
    --rate) _weft_offer "44100 48000 96000 192000" ;;
    --period) _weft_offer "64 128 256 512 1024" ;;
    modules) _weft_offer "$("$1" modules 2>/dev/null | cut -d ' ' -f 1)" ;;
    *)
        case ${COMP_WORDS[1]} in
        check) _weft_offer "--config --rate --period" ;;
        response) _weft_offer "--config --output --rate" ;;
        render) _weft_offer "--config --input --output --seconds --rate --period --script --state" ;;
        *) _weft_offer "check render response modules watch-jack --config --state --no-state --help --version" ;;
        esac
        ;;
    esac
}

_weftctl() {
    local daemon=()
    [[ $COMP_LINE =~ --to[=\ ]+([^ ]+) ]] && daemon=(--to "${BASH_REMATCH[1]}")
    case $3 in
    play | -o | --output | --to) return ;;
    preset) _weft_offer "save load delete list" ;;
    cables) _weft_offer "forget" ;;
    forget) return ;;
    save | load | delete) _weft_offer "$("$1" "${daemon[@]}" preset list 2>/dev/null)" ;;
    *)
        if [[ $COMP_LINE =~ \ (get|set)\  ]]; then
            _weft_offer "$("$1" "${daemon[@]}" list 2>/dev/null | cut -d ' ' -f 1)"
        else
            _weft_offer "get set list status watch reload play preset cables touchosc --to --json --help"
        fi
        ;;
    esac
}

complete -o default -F _weftd weftd
complete -o default -F _weftctl weftctl
