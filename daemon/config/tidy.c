#include "daemon/config/tidy.h"

#include <ctype.h>
#include <stdlib.h>

#include "daemon/config/scanner.h"

// libconfig compares each name in a group with all before it.
enum { MAX_IN_GROUP = 1024 };

static bool skip_block_comment(Scanner *scanner)
{
    const char *end = strstr(scanner->at + 2, "*/");
    if (!end)
        return report_error(scanner->report, scanner->line, "this comment never ends; add */");
    for (; scanner->at < end + 2; scanner->at++) {
        scanner->line += *scanner->at == '\n';
        *scanner->out++ = *scanner->at == '\n' ? '\n' : ' ';
    }
    return true;
}

void scanner_need_comma(Scanner *scanner, const char *before)
{
    if (scanner_in_list(scanner) && !strchr("([,", scanner->last)) {
        report_error(scanner->report, scanner->line, "a comma is missing before this %s", before);
        scanner_put_after_token(scanner, ',');
    }
}

// [1,0,0] can only be three numbers, but [-20,5] and [0,5, 0,5] may be meant as decimals.
static void warn_of_decimal_commas(const Scanner *scanner, const Bracket *list)
{
    if (list->tight && (list->has_spaced_comma ||
                        (list->commas == 1 && list[-1].closer != ')' && list[-1].closer != ']'))) {
        const size_t first = strcspn(list->tight, ",") + 1;
        const size_t length = first + strspn(list->tight + first, "0123456789");
        report_warning(scanner->report, list->tight_line,
                       "%.*s is read as two numbers; if you mean that, put a space after the "
                       "comma, and otherwise write decimals with a point",
                       (int)(length < 40 ? length : 40), list->tight);
    }
}

static bool open_bracket(Scanner *scanner, char opener, char closer)
{
    if (scanner->depth == MAX_NESTING)
        return report_error(scanner->report, scanner->line,
                            "brackets are nested past the limit of %d deep", MAX_NESTING);
    scanner_need_comma(scanner, (char[]){*scanner->at, 0});
    scanner->open[++scanner->depth] = (Bracket){.closer = closer, .line = scanner->line};
    *scanner->out++ = opener;
    scanner->at++;
    return true;
}

static bool close_bracket(Scanner *scanner)
{
    const Bracket *open = &scanner->open[scanner->depth];
    const char closer = *scanner->at++;
    if (!scanner->depth)
        return report_error(scanner->report, scanner->line, "this %c closes nothing; take it out",
                            closer);
    if (closer != open->closer)
        return report_error(scanner->report, scanner->line,
                            "the bracket on line %u needs its %c before this %c", open->line,
                            open->closer, closer);
    if (scanner->last == ',')
        *--scanner->token_end = ' ';
    warn_of_decimal_commas(scanner, open);
    scanner->depth--;
    scanner_put_after_token(scanner, closer == '}' ? '}' : ')');
    return true;
}

static bool scan_punctuation(Scanner *scanner)
{
    const char c = *scanner->at;
    if (c == '{')
        return open_bracket(scanner, '{', '}');
    if (c == '(' || c == '[')
        return open_bracket(scanner, '(', c == '(' ? ')' : ']');
    if (strchr("})]", c))
        return close_bracket(scanner);
    if (c == ';' && scanner_in_list(scanner))
        return report_error(scanner->report, scanner->line,
                            "a ; inside the list that begins on line %u; part its items with "
                            "commas, and close it with %c",
                            scanner->open[scanner->depth].line,
                            scanner->open[scanner->depth].closer);
    if (strchr("=:", c) && ++scanner->open[scanner->depth].settings > MAX_IN_GROUP)
        return report_error(scanner->report, scanner->line,
                            "a group has more than the limit of %d settings", MAX_IN_GROUP);
    if (c != ',') {
        scanner_copy(scanner, 1);
        return true;
    }
    if (scanner->last == ',' && scanner_in_list(scanner)) { // libconfig passes over it since 1.7
        report_error(scanner->report, scanner->line,
                     "two commas have nothing between them; put the item in, or take one out");
        scanner->at++;
        return true;
    }
    Bracket *open = &scanner->open[scanner->depth];
    open->commas++;
    open->has_spaced_comma |= scanner->at[1] == ' ' && strchr("+-0123456789", scanner->at[2]);
    scanner_put_after_token(scanner, *scanner->at++);
    return true;
}

static bool scan(Scanner *scanner)
{
    while (*scanner->at) {
        const char c = *scanner->at;
        if (c == '#' || strncmp(scanner->at, "//", 2) == 0) {
            scanner->at = strchrnul(scanner->at, '\n');
        } else if (strncmp(scanner->at, "/*", 2) == 0) {
            if (!skip_block_comment(scanner))
                return false;
        } else if (isspace((unsigned char)c)) {
            scanner->line += c == '\n';
            *scanner->out++ = c == '\n' ? '\n' : ' ';
            scanner->at++;
        } else if (!strchr("{([})]=:,;", c)) {
            if (!scan_value(scanner))
                return false;
        } else {
            if (!scan_punctuation(scanner))
                return false;
            if (!strchr(",})]", c))
                scanner->token_end = scanner->out;
            scanner->last = c;
        }
    }
    const Bracket *open = &scanner->open[scanner->depth];
    return !scanner->depth ||
           report_error(scanner->report, open->line, "this bracket is never closed; add its %c",
                        open->closer);
}

char *tidy(const char *text, Report *report)
{
    // A number of one character grows to 27, with a comma. The pages that stay unused cost nothing.
    char *out = calloc(strlen(text) + 1, 27);
    if (!out) {
        report_no_memory(report);
        return NULL;
    }
    Scanner scanner = {
        .at = text, .line = 1, .out = out, .token_end = out, .last = ';', .report = report};
    if (scan(&scanner))
        return out;
    free(out);
    return NULL;
}
