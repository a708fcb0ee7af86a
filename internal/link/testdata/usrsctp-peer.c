/* An echoing SCTP-over-UDP peer on usrsctp, with that library's default settings.
 *
 *   usrsctp-peer listen|connect ADDRESS SCTP_PORT OWN_UDP_PORT PEER_UDP_PORT
 *
 * Both ends have ADDRESS. It listens on SCTP_PORT, or connects to it from the next port.
 * It writes a line for each event: "listening", "up",
 * "message SIZE STREAM PPID", and at last "shut down" or "aborted".
 * Three messages are orders: "!shutdown", "!abort", and "!long" for a very long reply.
 */
#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <usrsctp.h>

union address {
	struct sockaddr any;
	struct sockaddr_in v4;
	struct sockaddr_in6 v6;
};

static char message[200000];

static void must(int ok, const char *what)
{
	if (!ok) {
		perror(what);
		exit(1);
	}
}

static socklen_t parse_address(union address *a, const char *host, int port)
{
	memset(a, 0, sizeof *a);
	if (inet_pton(AF_INET, host, &a->v4.sin_addr) == 1) {
		a->v4.sin_family = AF_INET;
		a->v4.sin_port = htons(port);
		return sizeof a->v4;
	}
	must(inet_pton(AF_INET6, host, &a->v6.sin6_addr) == 1, host);
	a->v6.sin6_family = AF_INET6;
	a->v6.sin6_port = htons(port);
	return sizeof a->v6;
}

static void set_option(struct socket *s, int option, const void *value, socklen_t size)
{
	must(usrsctp_setsockopt(s, IPPROTO_SCTP, option, value, size) == 0, "setsockopt");
}

/* Returns the size of a whole message, 0 after a shutdown, or -1 after an abort. */
static ssize_t receive(struct socket *s, struct sctp_rcvinfo *info)
{
	size_t size = 0;
	int flags;
	do {
		socklen_t info_size = sizeof *info;
		unsigned info_type = 0;
		flags = 0;
		ssize_t n = usrsctp_recvv(s, message + size, sizeof message - size, NULL, NULL, info, &info_size, &info_type, &flags);
		if (n <= 0)
			return n;
		size += n;
	} while (!(flags & MSG_EOR));
	return size;
}

static int is_order(ssize_t size, const char *order)
{
	return (size_t)size == strlen(order) && memcmp(message, order, size) == 0;
}

static void echo(struct socket *s)
{
	struct sctp_rcvinfo in;
	ssize_t size;
	while ((size = receive(s, &in)) > 0) {
		printf("message %zd %u %u\n", size, in.rcv_sid, ntohl(in.rcv_ppid));
		struct sctp_sndinfo out = {.snd_sid = in.rcv_sid, .snd_ppid = in.rcv_ppid};
		if (is_order(size, "!shutdown")) {
			must(usrsctp_shutdown(s, SHUT_WR) == 0, "shutdown");
			continue;
		}
		if (is_order(size, "!abort"))
			out.snd_flags = SCTP_ABORT;
		if (is_order(size, "!long"))
			size = sizeof message;
		/* If this fails, the next receive says why. */
		usrsctp_sendv(s, message, size, NULL, 0, &out, sizeof out, SCTP_SENDV_SNDINFO, 0);
	}
	puts(size == 0 ? "shut down" : "aborted");
}

int main(int argc, char **argv)
{
	errno = EINVAL;
	must(argc == 6, "usage");
	alarm(120);
	setvbuf(stdout, NULL, _IOLBF, 0);
	const int listening = strcmp(argv[1], "listen") == 0, port = atoi(argv[3]);
	union address a;
	socklen_t a_size = parse_address(&a, argv[2], listening ? port : port + 1);

	usrsctp_init(atoi(argv[4]), NULL, NULL);
	struct socket *s = usrsctp_socket(a.any.sa_family, SOCK_STREAM, IPPROTO_SCTP, NULL, NULL, 0, NULL);
	must(s != NULL, "socket");
	struct sctp_udpencaps encapsulation = {.sue_address.ss_family = a.any.sa_family, .sue_port = htons(atoi(argv[5]))};
	const int on = 1;
	set_option(s, SCTP_REMOTE_UDP_ENCAPS_PORT, &encapsulation, sizeof encapsulation);
	set_option(s, SCTP_RECVRCVINFO, &on, sizeof on);
	must(usrsctp_bind(s, &a.any, a_size) == 0, "bind");

	if (listening) {
		must(usrsctp_listen(s, 1) == 0, "listen");
		puts("listening");
		must((s = usrsctp_accept(s, NULL, NULL)) != NULL, "accept");
	} else {
		parse_address(&a, argv[2], port);
		must(usrsctp_connect(s, &a.any, a_size) == 0, "connect");
	}
	puts("up");
	echo(s);
	pause(); /* the library's threads may have packets left to send */
}
