// weftctl cables.
#include <stdio.h>
#include <string.h>

#include "clients/weftctl/weftctl.h"
#include "daemon/base/log.h"

static void gather_cable(void *context, const Remote *remote, const Message *message)
{
    (void)remote;
    if (strcmp(message->address, "/weft/cable") == 0)
        json_array_append_new(context, args_to_json(message));
}

// After forgetting, the answer is what is left.
static json_t *ask_cables(const Invocation *invocation, Remote *remote)
{
    const bool is_one = invocation->word_count == 3;
    const Arg ports[] = {text_arg(is_one ? invocation->words[1] : ""),
                         text_arg(is_one ? invocation->words[2] : "")};
    const Message forget = {"/weft/cables/forget", ports, is_one ? 2 : 0, 0};
    json_t *cables = json_array();
    if ((!invocation->word_count || remote_ask(remote, forget, NULL, NULL)) &&
        remote_ask(remote, (Message){.address = "/weft/cables"}, gather_cable, cables))
        return cables;
    json_decref(cables);
    return NULL;
}

static void print_cables(const Invocation *invocation, json_t *cables)
{
    for (size_t i = 0; !invocation->word_count && i < json_array_size(cables); i++) {
        json_t *line = json_array_get(cables, i);
        json_array_insert_new(line, 1, json_string("->"));
        print_values(line);
        putchar('\n');
    }
}

ExitStatus ctl_cables(Invocation *invocation)
{
    const unsigned count = invocation->word_count;
    if (count && (strcmp(invocation->words[0], "forget") != 0 || (count != 1 && count != 3)))
        return WRONG("cables takes nothing, to list them; forget; or forget FROM TO");
    return ask_each(invocation, ask_cables, print_cables);
}
