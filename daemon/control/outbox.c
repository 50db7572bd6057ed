#include "daemon/control/outbox.h"

#include "daemon/base/log.h"

Peer peer_at_port(const Peer *peer, unsigned port)
{
    return (Peer){peer->host, port, peer->scope, peer->socket, 0};
}

bool outbox_send(Outbox *outbox, const Peer *peer, const Message *message)
{
    const size_t size = packet_encode(outbox->bytes, sizeof outbox->bytes, message);
    if (peer_is_web(peer)) {
        if (size && outbox->web.send)
            outbox->web.send(outbox->web.context, peer, outbox->bytes, size);
    } else if (size && peer->connection)
        tcp_send(outbox->tcp, peer, outbox->bytes, size);
    else if (size)
        udp_send(outbox->udp, peer, outbox->bytes, size);
    return size != 0;
}

LineState outbox_line(const Outbox *outbox, const Peer *peer)
{
    if (peer_is_web(peer))
        return outbox->web.state ? outbox->web.state(outbox->web.context, peer) : LINE_GONE;
    if (peer->connection && !tcp_is_open(outbox->tcp, peer))
        return LINE_GONE;
    return peer->connection && tcp_is_behind(outbox->tcp, peer) ? LINE_BEHIND : LINE_CLEAR;
}

bool outbox_reply(Outbox *outbox, const Peer *peer, const Message *message)
{
    const Peer tablet = peer_at_port(peer, outbox->config->feedback_port);
    if (tablet.port && !peer_is_web(peer) && !peer_equal(&tablet, peer))
        outbox_send(outbox, &tablet, message);
    return outbox_send(outbox, peer, message);
}

// Both texts may quote the sender, and a client that decodes UTF-8 must not choke on them.
void outbox_reply_error(Outbox *outbox, const Peer *peer, const char *address, const char *reason)
{
    char safe_address[MAX_REMARK];
    char safe_reason[2 * MAX_REMARK];
    escape_text(safe_address, sizeof safe_address, address);
    escape_text(safe_reason, sizeof safe_reason, reason);
    const Arg args[] = {text_arg(safe_address), text_arg(safe_reason)};
    outbox_reply(outbox, peer, &(Message){"/weft/error", args, 2, 0});
}
