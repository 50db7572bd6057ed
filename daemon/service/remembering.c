// The cables that were made by hand, between the JACK link, the state folder and the control core.
// The list here is what is shown and saved, so it can be changed while libjack hangs.
#include <stdio.h>
#include <stdlib.h>

#include "daemon/service/daemon.h"

bool daemon_recall_cables(Daemon *daemon, const char *folder)
{
    daemon->remembers = daemon->config->jack.remember;
    daemon->hand_cables = calloc(1, sizeof *daemon->hand_cables);
    daemon->cables_file = cables_file_open(folder, daemon->name, daemon->event_fd);
    if (!daemon->hand_cables || !daemon->cables_file)
        return false;
    daemon->hand_cables->edition = daemon->remembers;
    return !daemon->remembers || cables_file_read(daemon->cables_file, daemon->hand_cables);
}

static void save(Daemon *daemon)
{
    daemon->remembers = daemon->config->jack.remember;
    cables_file_set(daemon->cables_file, daemon->remembers ? daemon->hand_cables : NULL);
}

// Until the link has taken up our last change, its lists are out of date.
static void take_news(Daemon *daemon)
{
    HandCables *told = jack_link_take_hand_cables(daemon->jack);
    if (!told || told->edition != daemon->hand_cables->edition) {
        hand_cables_free(told);
        return;
    }
    hand_cables_free(daemon->hand_cables);
    daemon->hand_cables = told;
    save(daemon);
}

void daemon_tend_cables(Daemon *daemon)
{
    take_news(daemon);
    if (daemon->remembers != daemon->config->jack.remember)
        save(daemon);
    HandCables *copy = daemon->given_edition != daemon->hand_cables->edition
                           ? hand_cables_copy(daemon->hand_cables)
                           : NULL;
    if (copy) {
        daemon->given_edition = copy->edition;
        jack_link_give_hand_cables(daemon->jack, copy);
    }
    cables_file_tend(daemon->cables_file);
}

unsigned daemon_forget_cables(Daemon *daemon, const PortPair *cable)
{
    char from[LONGEST_PORT_NAME]; // the news replaces the list that `cable` is in
    char to[LONGEST_PORT_NAME];
    const bool is_one = cable != NULL;
    snprintf(from, sizeof from, "%s", is_one ? cable->from : "");
    snprintf(to, sizeof to, "%s", is_one ? cable->to : "");
    take_news(daemon);
    PairList *cables = &daemon->hand_cables->cables;
    const unsigned count = cables->count;
    for (unsigned i = count; i-- > 0;)
        if (!is_one || pair_is(&cables->pairs[i], from, to))
            pairs_remove(cables, i);
    daemon->hand_cables->edition++;
    save(daemon);
    daemon_tend_cables(daemon);
    return count - cables->count;
}

void daemon_close_cables(Daemon *daemon)
{
    if (daemon->jack)
        daemon_tend_cables(daemon);
    cables_file_close(daemon->cables_file);
    hand_cables_free(daemon->hand_cables);
}
