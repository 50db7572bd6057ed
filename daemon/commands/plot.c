#include "daemon/commands/plot.h"

#include "daemon/base/log.h"
#include "dsp/base/maths.h"

enum { WIDTH = 960, LEFT = 64, RIGHT = WIDTH - 24, GAP = 44, LINE = 18, KEY_COLUMNS = 4 };
enum { LOWEST_HZ = 10, HEARD_DB = 40 }; // phase and delay are drawn this far below a path's peak

typedef enum { LEVEL, PHASE, DELAY, PANEL_COUNT } Quantity;

typedef struct {
    Quantity quantity;
    double top, height; // on the page
    double low, high, step;
} Panel;

// Okabe and Ito's, which people of any colour vision can tell apart.
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#222222"};

static void write_text(FILE *out, double x, double y, const char *style, const char *text)
{
    char safe[2 * MAX_REMARK];
    escape_text(safe, sizeof safe, text);
    fprintf(out, "<text x='%.1f' y='%.1f' %s>", x, y, style);
    for (const char *c = safe; *c; c++)
        fprintf(out, *c == '<' || *c == '>' || *c == '&' ? "&#%d;" : "%c", *c);
    fputs("</text>\n", out);
}

static double peak_of(const Path *path)
{
    double peak = -INFINITY;
    for (unsigned i = 0; i < path->count; i++)
        peak = fmax(peak, path->points[i].level);
    return peak;
}

// NaN where it is not worth drawing.
static double value_of(const Plot *plot, const Path *path, double peak, unsigned i,
                       Quantity quantity)
{
    const Point *point = &path->points[i];
    if (quantity == LEVEL)
        return point->level;
    if (point->level < peak - HEARD_DB)
        return NAN;
    const double turns = point->hz * path->latency / plot->response->rate;
    return quantity == DELAY ? point->delay : remainder(point->phase + 360 * turns, 360);
}

static double round_step(double least)
{
    const double power = pow(10, floor(log10(least)));
    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

static void fit_scale(const Plot *plot, Panel *panel)
{
    const Response *response = plot->response;
    double low = panel->quantity == LEVEL && response->count ? INFINITY : 0;
    double high = response->count ? -INFINITY : 0;
    for (const Path *path = response->paths; path < response->paths + response->count; path++) {
        const double peak = peak_of(path);
        for (unsigned i = 0; i < path->count; i++) {
            low = fmin(low, value_of(plot, path, peak, i, panel->quantity));
            high = fmax(high, value_of(plot, path, peak, i, panel->quantity));
        }
    }
    if (panel->quantity == LEVEL) {
        high += 1;
        low = clip(low - 1, high - 60, high - 10);
    }
    panel->step =
        panel->quantity == PHASE ? 90 : round_step(fmax(high - low, 0.1) * 36 / panel->height);
    panel->low = panel->quantity == PHASE ? -180 : floor(low / panel->step + 0.01) * panel->step;
    panel->high = panel->quantity == PHASE ? 180 : (floor(high / panel->step) + 1) * panel->step;
}

static double x_of(const Plot *plot, double hz)
{
    return LEFT + (RIGHT - LEFT) * log(hz / LOWEST_HZ) / log(plot->response->rate / 2 / LOWEST_HZ);
}

static double y_of(const Panel *panel, double value)
{
    return panel->top + panel->height * (panel->high - value) / (panel->high - panel->low);
}

static void draw_grid(FILE *out, const Plot *plot, const Panel *panel)
{
    static const char *const titles[] = {
        "Level (dB)", "Phase (degrees), less that of the reported latency", "Group delay (ms)"};
    const double bottom = panel->top + panel->height;
    char label[32];
    write_text(out, LEFT, panel->top - 8, "font-weight='bold'", titles[panel->quantity]);
    for (long i = lround(panel->low / panel->step); i <= lround(panel->high / panel->step); i++) {
        const double y = y_of(panel, (double)i * panel->step);
        fprintf(out, "<path d='M%d %.1fH%d' stroke='%s'/>\n", LEFT, y, RIGHT, i ? "#ddd" : "#999");
        snprintf(label, sizeof label, "%g", (double)i * panel->step);
        write_text(out, LEFT - 8, y + 4, "text-anchor='end'", label);
    }
    for (unsigned hz = LOWEST_HZ, step = LOWEST_HZ; hz <= plot->response->rate / 2; hz += step) {
        step = hz == 10 * step ? hz : step;
        fprintf(out, "<path d='M%.1f %.1fV%.1f' stroke='%s'/>\n", x_of(plot, hz), panel->top,
                bottom, hz == step ? "#ccc" : "#eee");
        snprintf(label, sizeof label, hz < 1000 ? "%u Hz" : "%u kHz", hz < 1000 ? hz : hz / 1000);
        if (hz == step || hz == 2 * step || hz == 5 * step)
            write_text(out, x_of(plot, hz), bottom + 16, "text-anchor='middle'", label);
    }
}

// Later paths are dashed, so that one which lies on another hides nothing.
static void end_stroke(FILE *out, const Plot *plot, const Path *path)
{
    fprintf(out, "' fill='none' stroke-width='1.8' stroke='%s'%s/>\n",
            colours[(size_t)(path - plot->response->paths) % COUNT_OF(colours)],
            path->input % 2 ? " stroke-dasharray='6 6'" : "");
}

static void draw_curve(FILE *out, const Plot *plot, const Panel *panel, const Path *path)
{
    const double peak = peak_of(path);
    double last = NAN;
    fprintf(out, "<path clip-path='url(#p%d)' d='M0 0", panel->quantity);
    for (unsigned i = 0; i < path->count; i++) {
        const double value = value_of(plot, path, peak, i, panel->quantity);
        const bool jumps = isnan(last) || (panel->quantity == PHASE && fabs(value - last) > 180);
        if (!isnan(value))
            fprintf(out, "%c%.1f %.1f", jumps ? 'M' : 'L', x_of(plot, path->points[i].hz),
                    y_of(panel, value));
        last = value;
    }
    end_stroke(out, plot, path);
}

static void draw_key(FILE *out, const Plot *plot, double top)
{
    for (unsigned i = 0; i < plot->response->count; i++) {
        const Path *path = &plot->response->paths[i];
        const unsigned x = LEFT + i % KEY_COLUMNS * ((RIGHT - LEFT) / KEY_COLUMNS);
        const unsigned row = i / KEY_COLUMNS;
        char label[3 * MAX_NAME];
        snprintf(label, sizeof label, "%s \u2192 %s", jack_input_name(plot->jack, path->input).text,
                 jack_output_name(plot->jack, path->output).text);
        fprintf(out, "<path d='M%u %.1fh30", x, top + LINE * row - 4);
        end_stroke(out, plot, path);
        write_text(out, x + 36, top + LINE * row, "", label);
    }
}

void plot_write(FILE *out, const Plot *plot)
{
    static const double heights[PANEL_COUNT] = {300, 150, 150};
    const Report *findings = plot->findings;
    const unsigned key_rows = (plot->response->count + KEY_COLUMNS - 1) / KEY_COLUMNS;
    const double key_top = 56 + LINE * findings->count;
    double top = key_top + LINE * key_rows + 24;
    const double height = top + 600 + PANEL_COUNT * (GAP + 8) - 16;
    char title[MAX_REMARK];
    fprintf(
        out,
        "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%.0f' viewBox='0 0 %d %.0f' "
        "font-family='sans-serif' font-size='12' fill='#333'>\n"
        "<rect width='100%%' height='100%%' fill='white'/>\n",
        WIDTH, height, WIDTH, height);
    snprintf(title, sizeof title, "%s at %.0f Hz", plot->title, plot->response->rate);
    write_text(out, LEFT, 30, "font-size='16' font-weight='bold'", title);
    for (unsigned i = 0; i < findings->count; i++)
        write_text(out, LEFT, 50 + LINE * i, "font-size='11' fill='#a40'",
                   findings->remarks[i].text);
    draw_key(out, plot, key_top);
    for (Quantity quantity = LEVEL; quantity < PANEL_COUNT; quantity++) {
        Panel panel = {quantity, top, .height = heights[quantity]};
        fit_scale(plot, &panel);
        fprintf(out,
                "<clipPath id='p%d'><rect x='%d' y='%.1f' width='%d' height='%.1f'/></clipPath>\n",
                quantity, LEFT, top - 1, RIGHT - LEFT, panel.height + 2);
        draw_grid(out, plot, &panel);
        for (unsigned i = 0; i < plot->response->count; i++)
            draw_curve(out, plot, &panel, &plot->response->paths[i]);
        top += panel.height + GAP + 8;
    }
    fputs("</svg>\n", out);
}
