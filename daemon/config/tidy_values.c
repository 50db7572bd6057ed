#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/base/number.h"
#include "daemon/config/scanner.h"

enum { LONGEST_NUMBER = 400 };
static const char DIGITS[] = "0123456789";

static void end_token(Scanner *scanner, char first)
{
    scanner->token_end = scanner->out;
    scanner->last = first;
}

// Versions of libconfig differ on \a, \b, \v and \x00, so it is shown only the escapes that all
// read alike. Any other backslash stands for itself, as in "rooms\bath.wav", and \x00 for nothing.
static void put_characters(Scanner *scanner, const char *text, size_t length)
{
    for (const char *at = text; at < text + length;) {
        if (*at != '\\') {
            *scanner->out++ = *at++;
        } else if (strchr("\\\"fnrt", at[1])) {
            scanner->out = mempcpy(scanner->out, at, 2);
            at += 2;
        } else if (strchr("xX", at[1]) && isxdigit((unsigned char)at[2]) &&
                   isxdigit((unsigned char)at[3])) {
            if (at[2] != '0' || at[3] != '0')
                scanner->out = mempcpy(scanner->out, at, 4);
            at += 4;
        } else {
            scanner->out = stpcpy(scanner->out, "\\\\");
            at++;
        }
    }
}

// libconfig would join ["a" "b"] into one name, and leaks a text that it does not expect.
static bool put_text(Scanner *scanner, const char *text, size_t length)
{
    scanner_need_comma(scanner, "text");
    if (!scanner_in_list(scanner) && !strchr("=:\"", scanner->last))
        return report_error(scanner->report, scanner->line,
                            "a text needs a name and = before it, and the name takes no quotes");
    *scanner->out++ = '"';
    put_characters(scanner, text, length);
    *scanner->out++ = '"';
    end_token(scanner, '"');
    return true;
}

static bool scan_string(Scanner *scanner)
{
    const char *text = scanner->at + 1;
    size_t length = 0;
    while (text[length] != '"') {
        length += text[length] == '\\';
        if (text[length] == '\n' || !text[length])
            return report_error(scanner->report, scanner->line,
                                "a quote is missing on this line; text stands between two \"");
        length++;
    }
    scanner->at = text + length + 1;
    return put_text(scanner, text, length);
}

// In bytes; 0 if it is no single or curly quote.
static size_t odd_quote_at(const char *at)
{
    return at[0] == '\xE2' && at[1] == '\x80' && (at[2] & 0xF8) == 0x98 ? 3 : *at == '\'';
}

static bool scan_oddly_quoted(Scanner *scanner)
{
    report_error(scanner->report, scanner->line,
                 "single and curly quotes do not work; type a plain \"");
    const char *text = scanner->at + odd_quote_at(scanner->at);
    const char *end = text;
    while (!strchr("\"\\\n", *end) && !odd_quote_at(end))
        end++;
    if (*end != '"' && !odd_quote_at(end))
        return false;
    scanner->at = end + (*end == '"' ? 1 : odd_quote_at(end));
    return put_text(scanner, text, (size_t)(end - text));
}

static void note_tight_comma(Scanner *scanner)
{
    Bracket *open = &scanner->open[scanner->depth];
    const char *digits = scanner->at + strspn(scanner->at, "+-");
    const char *comma = digits + strspn(digits, DIGITS);
    if (!open->tight && *comma == ',' && isdigit((unsigned char)comma[1]) &&
        comma[1 + strspn(comma + 1, DIGITS)] != '.') {
        open->tight = scanner->at;
        open->tight_line = scanner->line;
    }
}

static double likeliest_number(char *word)
{
    if (strchr(word, ','))
        *strchr(word, ',') = '.';
    const double number = strtod(word, NULL);
    return isfinite(number) ? number : 0;
}

// libconfig wraps large integers, so it is never shown one.
static void scan_number(Scanner *scanner, double sign)
{
    const bool in_list = scanner_in_list(scanner);
    scanner_need_comma(scanner, "number");
    if (in_list)
        note_tight_comma(scanner);
    size_t length = strcspn(scanner->at, in_list ? " \t\n\f;)]}#/\"," : " \t\n\f;)]}#/\"");
    const char *comma = memchr(scanner->at, ',', length);
    if (comma && !isdigit((unsigned char)comma[1])) // a comma may also end a setting
        length = (size_t)(comma - scanner->at);
    char word[LONGEST_NUMBER];
    snprintf(word, sizeof word, "%.*s", (int)length, scanner->at);
    scanner->at += length;
    for (size_t end = strlen(word); end > 1 && word[end - 1] == 'L';)
        word[--end] = '\0';

    double number = 0;
    if (length >= sizeof word || !number_parse(word, &number)) {
        const char *trouble = number_trouble(word);
        report_error(scanner->report, scanner->line, "\"%.40s\": %s", word,
                     trouble ? trouble : "that is not a number");
        number = likeliest_number(word);
    }
    number *= sign;
    // Printing a double takes most of the time for a long list of whole numbers.
    scanner->out += fabs(number) < 1e9 && number == floor(number)
                        ? sprintf(scanner->out, "%d.0 ", (int)number)
                        : sprintf(scanner->out, "%.17e ", number);
    end_token(scanner, '0');
}

static bool is_one_of(const char *word, size_t length, const char *a, const char *b)
{
    return (length == strlen(a) && strncasecmp(word, a, length) == 0) ||
           (length == strlen(b) && strncasecmp(word, b, length) == 0);
}

static bool scan_word(Scanner *scanner)
{
    const char *word = scanner->at;
    size_t length = 0;
    while (isalnum((unsigned char)word[length]) || (word[length] && strchr("-_*", word[length])))
        length++;
    const char next = word[length + strspn(word + length, " \t\n")];
    if (next == '=' || next == ':' || is_one_of(word, length, "true", "false")) {
        scanner_copy(scanner, length);
        end_token(scanner, *word);
        return true;
    }
    const int shown = length < 40 ? (int)length : 40;
    scanner->at += length;
    if (scanner->last == '0') {
        report_error(scanner->report, scanner->line,
                     "\"%.*s\" follows a number; write the number alone, without a unit", shown,
                     word);
        return true;
    }
    if (!strchr("=:", scanner->last) && !scanner_in_list(scanner))
        return report_error(scanner->report, scanner->line, "\"%.*s\" needs = and a value after it",
                            shown, word);
    if (is_one_of(word, length, "yes", "no") || is_one_of(word, length, "on", "off")) {
        report_error(scanner->report, scanner->line, "a switch is true or false, not %.*s", shown,
                     word);
        scanner->out = stpcpy(scanner->out, "false");
        end_token(scanner, 'f');
        return true;
    }
    report_error(scanner->report, scanner->line,
                 "%.*s is not a number, true or false; text goes in quotes: \"%.*s\"", shown, word,
                 shown, word);
    return put_text(scanner, word, length);
}

// It may be invisible, so its code point is told.
static bool scan_stranger(Scanner *scanner)
{
    const char *at = scanner->at;
    if (strncmp(at, "@include", 8) == 0)
        return report_error(scanner->report, scanner->line,
                            "@include is not supported; put those settings in this file");
    int length = 1;
    while ((at[length] & 0xC0) == 0x80)
        length++;
    scanner->at += length;
    if (length > 1 && number_trouble(at)) { // a typographic minus
        report_error(scanner->report, scanner->line, "%s", number_trouble(at));
        scan_number(scanner, -1);
        return true;
    }
    unsigned point = (unsigned char)*at & (length == 1 ? 0x7FU : 0x7FU >> length);
    for (int i = 1; i < length; i++)
        point = point << 6 | ((unsigned char)at[i] & 0x3FU);
    report_error(scanner->report, scanner->line,
                 "\"%.*s\" (U+%04X) has no meaning here; take it out, or put it in quotes", length,
                 at, point);
    return true;
}

bool scan_value(Scanner *scanner)
{
    const char c = *scanner->at;
    if (c == '"')
        return scan_string(scanner);
    if (odd_quote_at(scanner->at))
        return scan_oddly_quoted(scanner);
    if (isalpha((unsigned char)c))
        return scan_word(scanner);
    if (!isdigit((unsigned char)c) && !strchr("+-.", c))
        return scan_stranger(scanner);
    scan_number(scanner, 1);
    return true;
}
