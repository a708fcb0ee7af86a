/* A PBX or a public exchange made of libpri, driven a line at a time.
 *
 *	pbx qsig|dss1
 *
 * Each line of input is a command of the tables below. The output is what follows
 * from it: events (report.h), "message HEX" for each Q.931 message, and last "done".
 * Calls are numbered from 1 as they appear. The cc- commands are about the latest
 * completion request. Time passes only by "wait". */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

#include <libpri.h>

enum { MAX_CALLS = 64, MAX_WORDS = 16, CALL_INDEPENDENT = 1 << 17 };

static struct pri *pri;
static bool qsig;
static struct timeval now = {.tv_sec = 1000000000};
static long offer = -1, completion = -1;
static struct call {
	int number, channel;
	q931_call *handle;
} calls[MAX_CALLS];
static int call_count;
static char *words[MAX_WORDS];

static void fail(const char *why)
{
	printf("failed: %s\n", why);
	exit(1);
}

/* This takes the place of the C library's, so that libpri's timers run on our clock. */
int gettimeofday(struct timeval *restrict time, void *restrict zone)
{
	*time = now;
	return 0;
}

static struct call *add_call(q931_call *handle, int channel)
{
	if (++call_count == MAX_CALLS)
		fail("too many calls");
	calls[call_count] = (struct call){call_count, channel, handle};
	return &calls[call_count];
}

static int number_of(const q931_call *handle)
{
	for (int number = 1; handle && number <= call_count; number++)
		if (calls[number].handle == handle)
			return number;
	return 0;
}

#include "lapd.h"
#include "report.h"

/* run lets libpri take its frames, and its timers expire up to a time. */
static void run(struct timeval until)
{
	for (;;) {
		while (lapd.count > 0)
			report(pri_check_event(pri));
		const struct timeval *next = pri_schedule_next(pri);
		if (!next || timercmp(next, &until, >))
			break;
		if (timercmp(next, &now, >))
			now = *next;
		report(pri_schedule_run(pri));
	}
	now = until;
}

/* option returns the value of a word key=value, "" for the bare key, or else the default. */
static char *option(const char *key, char *otherwise)
{
	size_t length = strlen(key);
	for (char **word = &words[1]; *word; word++)
		if (strncmp(*word, key, length) == 0 && ((*word)[length] == '=' || (*word)[length] == '\0'))
			return *word + length + ((*word)[length] == '=');
	return otherwise;
}

static bool given(const char *key) { return option(key, NULL) != NULL; }
static int numeric(const char *key, char *otherwise) { return strtol(option(key, otherwise), NULL, 0); }

static struct pri_party_id party(const char *key)
{
	int presentation = given("restricted") ? PRI_PRES_RESTRICTED : PRI_PRES_ALLOWED;
	struct pri_party_id id = {
		.number = {.valid = given(key), .presentation = presentation, .plan = numeric("plan", "0")},
		.name = {.valid = given("name"), .presentation = presentation, .char_set = PRI_CHAR_SET_ISO8859_1},
	};
	snprintf(id.number.str, sizeof id.number.str, "%s", option(key, ""));
	snprintf(id.name.str, sizeof id.name.str, "%s", option("name", ""));
	return id;
}

static struct pri_party_redirecting diversion(void)
{
	return (struct pri_party_redirecting){.from = party("diverted"), .to = party("to"), .count = 1, .reason = PRI_REDIR_UNCONDITIONAL};
}

/* place makes the SETUP of "dial" and "cc-call". */
static int place(bool completes)
{
	struct call *c = add_call(pri_new_call(pri), numeric("channel", "2"));
	struct pri_sr *setup = pri_sr_new();
	struct pri_party_id caller = party("from");
	struct pri_party_redirecting diverted = diversion();
	pri_sr_set_channel(setup, c->channel, !given("preferred"), 0);
	pri_sr_set_bearer(setup, numeric("bearer", "0"), PRI_LAYER_1_ALAW);
	pri_sr_set_called(setup, option("to", ""), numeric("plan", "0"), !given("overlap"));
	pri_sr_set_caller_party(setup, &caller);
	if (given("diverted"))
		pri_sr_set_redirecting_parties(setup, &diverted);
	if (given("charges"))
		pri_sr_set_aoc_charging_request(setup, PRI_AOC_REQUEST_D);
	pri_set_overlapdial(pri, given("overlap"));
	int failed = completes ? pri_cc_call(pri, completion, c->handle, setup) : pri_setup(pri, c->handle, setup);
	pri_sr_free(setup);
	return failed;
}

static int digits(struct call *c)
{
	int failed = 0;
	for (const char *digit = option("to", ""); *digit; digit++)
		failed |= pri_information(pri, c->handle, *digit);
	return failed;
}

static int identify(struct call *c) { return pri_connected_line_update(pri, c->handle, &(struct pri_party_connected_line){party("party")}); }
static int more(struct call *c) { return pri_setup_ack(pri, c->handle, c->channel, 0, 0); }
static int proceed(struct call *c) { return pri_proceeding(pri, c->handle, c->channel, 0); }
static int progress(struct call *c) { return pri_progress(pri, c->handle, c->channel, 1); }
static int alert(struct call *c) { return pri_acknowledge(pri, c->handle, c->channel, given("in-band")); }
static int answer(struct call *c) { return (given("party") && identify(c)) || pri_answer(pri, c->handle, c->channel, 0); }
static int notify(struct call *c) { return pri_notify(pri, c->handle, c->channel, numeric("what", "0")); }
static int hold(struct call *c) { return pri_hold(pri, c->handle); }
static int charge(struct call *c) { return pri_aoc_d_send(pri, c->handle, &(struct pri_subcmd_aoc_d){.charge = PRI_AOC_DE_CHARGE_FREE}); }
static int cc_offer(struct call *c) { return pri_cc_available(pri, c->handle) < 0; }

static int divert(struct call *c)
{
	struct pri_party_redirecting diverted = diversion();
	return pri_redirecting_update(pri, c->handle, &diverted);
}

static int clear(struct call *c)
{
	q931_call *handle = c->handle;
	c->handle = NULL;
	return pri_hangup(pri, handle, numeric("cause", "16"));
}

static const struct {
	const char *name; /* followed by the call's number */
	int (*run)(struct call *);
} call_commands[] = {
	{"more", more}, {"digits", digits}, {"proceed", proceed}, {"progress", progress}, {"alert", alert},
	{"answer", answer}, {"clear", clear}, {"notify", notify}, {"identify", identify}, {"divert", divert},
	{"charge", charge}, {"hold", hold}, {"cc-offer", cc_offer},
};

static int dial(void) { return place(false); }
static int cc_call(void) { return place(true); }
static int cc_accept(void) { return pri_cc_req_rsp(pri, completion, 0); }
static int cc_deny(void) { return pri_cc_req_rsp(pri, completion, given("long-term") ? 3 : 2); }
static int cc_free(void) { return pri_cc_remote_user_free(pri, completion), 0; }
static int cc_suspend(void) { return pri_cc_status(pri, completion, 1), 0; }
static int cc_resume(void) { return pri_cc_status(pri, completion, 0), 0; }
static int cc_cancel(void) { return pri_cc_cancel(pri, completion), 0; }
static int message(void) { return lapd_send(words[1]), 0; }
static int line(void) { return lapd_set(given("up")), 0; }
static int restart(void) { return drop_calls(numeric("channel", "0")), pri_reset(pri, numeric("channel", "0")); }

static int cc_request(void)
{
	pri_cc_retain_signaling_req(pri, given("release") ? 0 : given("either") ? 2 : 1);
	return pri_cc_req(pri, completion = offer, given("no-reply"));
}

static int pass_time(void)
{
	int ms = numeric("ms", "0");
	struct timeval until;
	timeradd(&now, (&(struct timeval){ms / 1000, ms % 1000 * 1000}), &until);
	run(until);
	return 0;
}

/* census counts libpri's calls, connections included, and its requests that are more than offers. */
static int census(void)
{
	char *text = pri_dump_info_str(pri);
	const char *total = strstr(text, "Total active-calls:");
	int requests = 0;
	if (!total)
		return -1;
	for (const char *at = total; (at = strstr(at, "state:")); at++)
		requests += strncmp(at, "state:CC_STATE_AVAILABLE", strlen("state:CC_STATE_AVAILABLE")) != 0;
	printf("census calls=%d requests=%d\n", atoi(strchr(total, ':') + 1), requests);
	free(text);
	return 0;
}

static const struct {
	const char *name;
	int (*run)(void);
} commands[] = {
	{"message", message}, {"line", line}, {"wait", pass_time}, {"census", census}, {"dial", dial}, {"restart", restart},
	{"cc-request", cc_request}, {"cc-accept", cc_accept}, {"cc-deny", cc_deny}, {"cc-free", cc_free},
	{"cc-suspend", cc_suspend}, {"cc-resume", cc_resume}, {"cc-call", cc_call}, {"cc-cancel", cc_cancel},
};

static int obey(char *text)
{
	for (int i = 0; i < MAX_WORDS - 1; i++)
		words[i] = strtok(i == 0 ? text : NULL, " \n");
	for (size_t i = 0; words[0] && i < sizeof commands / sizeof *commands; i++)
		if (strcmp(words[0], commands[i].name) == 0)
			return commands[i].run();
	int number = words[1] ? atoi(words[1]) : 0;
	if (number < 1 || number > call_count || !calls[number].handle)
		fail("no such command or call");
	for (size_t i = 0; i < sizeof call_commands / sizeof *call_commands; i++)
		if (strcmp(words[0], call_commands[i].name) == 0)
			return call_commands[i].run(&calls[number]);
	return -1;
}

int main(int argc, char **argv)
{
	if (argc != 2)
		fail("usage: pbx qsig|dss1");
	qsig = strcmp(argv[1], "qsig") == 0;
	pri_set_error(report_complaint);
	pri_set_message(report_complaint);
	/* A public exchange is the network side. A PBX takes the user side, where libpri demands more of a SETUP. */
	lapd.command = qsig ? 2 : 0;
	lapd.up = true;
	pri = pri_new_cb(-1, qsig ? PRI_CPE : PRI_NETWORK, qsig ? PRI_SWITCH_QSIG : PRI_SWITCH_EUROISDN_E1,
			 lapd_to_libpri, lapd_from_libpri, NULL);
	pri_facility_enable(pri);
	pri_hangup_fix_enable(pri, 1);
	pri_cc_enable(pri, 1);
	run(now);
	for (char text[1024]; fgets(text, sizeof text, stdin); fflush(stdout)) {
		if (obey(text) != 0)
			fail("libpri has refused the command");
		run(now);
		puts("done");
	}
	return 0;
}
