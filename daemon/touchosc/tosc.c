#include "daemon/touchosc/tosc.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/log.h"

typedef struct {
    char type;
    const char *key;
    char value[512];
} Property;

typedef struct {
    Property items[32];
    unsigned count;
} Properties;

typedef struct {
    char text[480];
} Cdata;

// Whatever the text holds, it cannot end the section.
static Cdata cdata(const char *text)
{
    char safe[sizeof(Cdata) - 16];
    escape_text(safe, sizeof safe, text ? text : "");
    for (char *end = strstr(safe, "]]>"); end; end = strstr(end, "]]>"))
        end[2] = ')';
    Cdata result;
    snprintf(result.text, sizeof result.text, "<![CDATA[%s]]>", safe);
    return result;
}

PRINTF_LIKE(4, 5)
static void set(Properties *list, char type, const char *key, const char *format, ...)
{
    Property *property = &list->items[list->count++];
    property->type = type;
    property->key = key;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(property->value, sizeof property->value, format, arguments);
    va_end(arguments);
}

static void set_flag(Properties *list, const char *key, bool flag)
{
    set(list, 'b', key, "%d", flag);
}

static void set_int(Properties *list, const char *key, int number)
{
    set(list, 'i', key, "%d", number);
}

static void set_colour(Properties *list, const char *key, Colour c)
{
    set(list, 'c', key, "<r>%g</r><g>%g</g><b>%g</b><a>%g</a>", c.r, c.g, c.b, c.a);
}

// A label must not take touches, or it swallows those meant for the control beneath.
static void set_common(Properties *list, const Control *control)
{
    const bool is_container = control->type <= NODE_PAGE;
    const Box box = control->box;
    set_flag(list, "background", control->type != NODE_LABEL && control->type != NODE_PAGE);
    set_colour(list, "color", control->colour);
    set(list, 'f', "cornerRadius", "%d", is_container ? 1 : 4);
    set(list, 'r', "frame", "<x>%d</x><y>%d</y><w>%d</w><h>%d</h>", box.x, box.y, box.w, box.h);
    set_flag(list, "grabFocus", !is_container);
    set_flag(list, "interactive", control->type == NODE_PAGER || control->links[0].flags & SENDS);
    set_flag(list, "locked", false);
    set(list, 's', "name", "%s", cdata(control->name ? control->name : control->text).text);
    set_int(list, "orientation", control->is_horizontal);
    set_flag(list, "outline", false);
    set_int(list, "outlineStyle", !is_container);
    set_int(list, "pointerPriority", 0);
    set_int(list, "shape", 1);
    set_flag(list, "visible", true);
}

// The response is relative, so that a stray tap does not throw a level to the top.
static void set_sliding(Properties *list, const Control *control)
{
    set_flag(list, "cursor", control->links[0].flags & SENDS);
    set_int(list, "cursorDisplay", 0);
    set_colour(list, "gridColor", (Colour){0, 0, 0, 0.25});
    set_int(list, "response", 1);
    set_int(list, "responseFactor", 100);
    if (control->type == NODE_FADER) {
        set_flag(list, "bar", true);
        set_int(list, "barDisplay", 0);
        set_flag(list, "grid", true);
        set_int(list, "gridSteps", 10);
        return;
    }
    set_flag(list, "gridX", true);
    set_flag(list, "gridY", true);
    set_int(list, "gridStepsX", 10);
    set_int(list, "gridStepsY", 10);
    set_flag(list, "lines", true);
    set_int(list, "linesDisplay", 0);
    set_flag(list, "lockX", false);
    set_flag(list, "lockY", false);
}

static void set_particular(Properties *list, const Control *control)
{
    switch (control->type) {
    case NODE_GROUP:
        break;
    case NODE_PAGER:
        set_flag(list, "tabLabels", true);
        set_flag(list, "tabbar", true);
        set_flag(list, "tabbarDoubleTap", false);
        set_int(list, "tabbarSize", TAB_HEIGHT);
        set_int(list, "textSizeOff", 15);
        set_int(list, "textSizeOn", 15);
        break;
    case NODE_PAGE:
        set_colour(list, "tabColorOff", (Colour){0.16, 0.17, 0.2, 1});
        set_colour(list, "tabColorOn", control->colour);
        set(list, 's', "tabLabel", "%s", cdata(control->text).text);
        set_colour(list, "textColorOff", control->colour);
        set_colour(list, "textColorOn", (Colour){0, 0, 0, 1});
        break;
    case NODE_LABEL:
        set_int(list, "font", 0);
        set_int(list, "textAlignH", control->is_left ? 1 : 2);
        set_int(list, "textAlignV", 2);
        set_flag(list, "textClip", true);
        set_colour(list, "textColor", control->colour);
        set_int(list, "textLength", control->text_length);
        set_int(list, "textSize", control->text_size);
        break;
    case NODE_BUTTON:
        set_int(list, "buttonType", control->toggles ? 2 : 0);
        set_flag(list, "press", true);
        set_flag(list, "release", true);
        set_flag(list, "valuePosition", false);
        break;
    case NODE_RADIO:
        set_int(list, "radioType", 0);
        set_int(list, "steps", (int)control->steps);
        break;
    case NODE_FADER:
    case NODE_XY:
        set_sliding(list, control);
    }
}

static int compare_keys(const void *a, const void *b)
{
    return strcmp(((const Property *)a)->key, ((const Property *)b)->key);
}

static void write_properties(FILE *out, const Control *control)
{
    Properties list = {0};
    set_common(&list, control);
    set_particular(&list, control);
    qsort(list.items, list.count, sizeof(Property), compare_keys);
    fputs("<properties>", out);
    for (const Property *p = list.items; p < list.items + list.count; p++)
        fprintf(out, "<property type='%c'><key>%s</key><value>%s</value></property>", p->type,
                cdata(p->key).text, p->value);
    fputs("</properties>", out);
}

static void write_value(FILE *out, const char *key, const char *initial)
{
    fprintf(out,
            "<value><key>%s</key><locked>0</locked><lockedDefaultCurrent>%d</lockedDefaultCurrent>"
            "<default>%s</default><defaultPull>0</defaultPull></value>",
            cdata(key).text, strcmp(key, "text") == 0, cdata(initial).text);
}

static void write_values(FILE *out, const Control *control)
{
    char x[16];
    char y[16];
    snprintf(x, sizeof x, "%.4g", control->x);
    snprintf(y, sizeof y, "%.4g", control->y);
    fputs("<values>", out);
    if (control->type == NODE_PAGER)
        write_value(out, "page", "0");
    if (control->type == NODE_LABEL)
        write_value(out, "text", control->text);
    if (control->type > NODE_LABEL)
        write_value(out, "x", x);
    if (control->type == NODE_XY)
        write_value(out, "y", y);
    write_value(out, "touch", "false");
    fputs("</values>", out);
}

static void write_partial(FILE *out, const char *type, const char *conversion, const char *value,
                          double scale)
{
    fprintf(out,
            "<partial><type>%s</type><conversion>%s</conversion><value>%s</value>"
            "<scaleMin>0</scaleMin><scaleMax>%.9g</scaleMax></partial>",
            type, conversion, cdata(value).text, scale);
}

static void write_link(FILE *out, const Link *link)
{
    const char *conversion = link->flags & AS_INDEX ? "INTEGER" : "FLOAT";
    fprintf(out,
            "<osc><enabled>1</enabled><send>%d</send><receive>%d</receive><feedback>0</feedback>"
            "<noDuplicates>0</noDuplicates><connections>1111111111</connections>"
            "<triggers><trigger><var>%s</var><condition>%s</condition></trigger></triggers><path>",
            (link->flags & SENDS) != 0, (link->flags & RECEIVES) != 0, cdata(link->variable).text,
            link->flags & ON_PRESS ? "RISE" : "ANY");
    write_partial(out, "CONSTANT", "STRING", link->address, 1);
    fputs("</path><arguments>", out);
    write_partial(out, "VALUE", strcmp(link->variable, "text") == 0 ? "STRING" : conversion,
                  link->variable, link->scale);
    fputs("</arguments></osc>", out);
}

// Counted IDs are unique within the file, which is all that they need be, and make it repeatable.
static void begin_node(Tosc *tosc, const Control *control)
{
    static const char *const types[] = {"GROUP", "PAGER",  "GROUP", "LABEL",
                                        "FADER", "BUTTON", "RADIO", "XY"};
    const bool is_root = !tosc->nodes++;
    fprintf(tosc->out, "<node ID='77656674-0000-4000-8000-%012x' type='%s'>%s", tosc->nodes,
            types[control->type], is_root ? "<includes></includes>" : "");
    write_properties(tosc->out, control);
    write_values(tosc->out, control);
    if (!control->links[0].address)
        return;
    fputs("<messages>", tosc->out);
    for (size_t i = 0; i < COUNT_OF(control->links) && control->links[i].address; i++)
        write_link(tosc->out, &control->links[i]);
    fputs("</messages>", tosc->out);
}

void tosc_add(Tosc *tosc, const Control *control)
{
    begin_node(tosc, control);
    fputs("</node>", tosc->out);
}

void tosc_open(Tosc *tosc, const Control *control)
{
    begin_node(tosc, control);
    fputs("<children>", tosc->out);
}

void tosc_close(Tosc *tosc)
{
    fputs("</children></node>", tosc->out);
}
