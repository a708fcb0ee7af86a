/* libpri's events as lines: a word, for a call its number, then key=value pairs. */

static void print_party(const char *key, const struct pri_party_id *party)
{
	static const char *const presentations[] = {"allowed", "restricted", "unavailable", "reserved"};
	if (party->number.valid)
		printf(" %s=%s %s-plan=%#x presentation=%s", key, party->number.str, key, party->number.plan,
		       presentations[(party->number.presentation & PRI_PRES_RESTRICTION) >> 5]);
}

static void report_subcommands(const struct pri_subcommands *list)
{
	for (int i = 0; list && i < list->counter_subcmd; i++) {
		const struct pri_subcommand *s = &list->subcmd[i];
		switch (s->cmd) {
		case PRI_SUBCMD_CC_AVAILABLE:
			/* With QSIG libpri supposes so whenever a call rings, unprompted. */
			offer = s->u.cc_available.cc_id;
			if (!qsig)
				puts("cc-available");
			break;
		case PRI_SUBCMD_CC_REQ:
			completion = s->u.cc_request.cc_id;
			puts("cc-requested");
			break;
		case PRI_SUBCMD_CC_REQ_RSP:
			puts(s->u.cc_request_rsp.status ? "cc-denied" : "cc-accepted");
			break;
		case PRI_SUBCMD_CC_REMOTE_USER_FREE:
			puts("cc-free");
			break;
		case PRI_SUBCMD_CC_STATUS:
			puts(s->u.cc_status.status ? "cc-suspended" : "cc-resumed");
			break;
		case PRI_SUBCMD_CC_CALL:
			puts(s->u.cc_call.cc_id == completion ? "cc-called" : "cc-called-unasked");
			break;
		case PRI_SUBCMD_CC_CANCEL:
			puts("cc-cancelled");
			break;
		case PRI_SUBCMD_CONNECTED_LINE: /* part of the line for CONNECT */
			break;
		default:
			printf("subcommand %d\n", s->cmd);
		}
	}
}

static void report_progress(const char *word, q931_call *call, int channel, int mask, const struct pri_subcommands *list)
{
	if (number_of(call)) { /* else it is a call-independent connection */
		printf("%s %d channel=%d%s", word, number_of(call), channel & 0xFF, mask & PRI_PROG_INBAND_AVAILABLE ? " in-band" : "");
		for (int i = 0; list && i < list->counter_subcmd; i++)
			if (list->subcmd[i].cmd == PRI_SUBCMD_CONNECTED_LINE)
				print_party("party", &list->subcmd[i].u.connected_line.id);
		printf("\n");
	}
	report_subcommands(list);
}

static void report_setup(const pri_event_ring *e)
{
	if (e->channel == -1 || !(e->channel & CALL_INDEPENDENT)) {
		printf("setup %d channel=%d bearer=%#x to=%s to-plan=%#x%s", add_call(e->call, e->channel)->number,
		       e->channel & 0xFF, e->ctype, e->callednum, e->calledplan, e->complete ? " complete" : "");
		print_party("from", &e->calling);
		printf("\n");
	}
	report_subcommands(e->subcmds);
}

/* report_clearing also does the application's part: it lets the call go. */
static void report_clearing(const pri_event *e)
{
	int number = number_of(e->hangup.call);
	if (number) {
		printf("cleared %d cause=%d\n", number, e->hangup.cause);
		calls[number].handle = NULL;
	}
	report_subcommands(e->hangup.subcmds);
	if (e->e != PRI_EVENT_HANGUP_ACK)
		pri_hangup(pri, e->hangup.call, e->hangup.cause);
}

/* drop_calls is the application's part of a restart: libpri clears nothing itself. */
static void drop_calls(int channel)
{
	for (struct call *c = &calls[1]; c <= &calls[call_count]; c++)
		if (c->handle && (channel == -1 || (c->channel & 0xFF) == (channel & 0xFF))) {
			pri_destroycall(pri, c->handle);
			c->handle = NULL;
		}
}

static void report(const pri_event *e)
{
	switch (e ? e->e : 0) {
	case 0:
	case PRI_EVENT_DCHAN_UP:
	case PRI_EVENT_DCHAN_DOWN:
		break;
	case PRI_EVENT_RING:
		report_setup(&e->ring);
		break;
	case PRI_EVENT_INFO_RECEIVED:
		printf("digits %d to=%s%s\n", number_of(e->ring.call), e->ring.callednum, e->ring.complete ? " complete" : "");
		break;
	case PRI_EVENT_SETUP_ACK:
		report_progress("more", e->setup_ack.call, e->setup_ack.channel, e->setup_ack.progressmask, e->setup_ack.subcmds);
		break;
	case PRI_EVENT_PROCEEDING:
	case PRI_EVENT_PROGRESS:
		report_progress(e->e == PRI_EVENT_PROGRESS ? "progress" : "proceeding", e->proceeding.call, e->proceeding.channel,
				e->proceeding.progressmask, e->proceeding.subcmds);
		break;
	case PRI_EVENT_RINGING:
		report_progress("alerting", e->ringing.call, e->ringing.channel, e->ringing.progressmask, e->ringing.subcmds);
		break;
	case PRI_EVENT_ANSWER:
		report_progress("connected", e->answer.call, e->answer.channel, e->answer.progressmask, e->answer.subcmds);
		break;
	case PRI_EVENT_NOTIFY:
		printf("notified %d %#x\n", number_of(e->notify.call), e->notify.info);
		break;
	case PRI_EVENT_FACILITY:
		report_subcommands(e->facility.subcmds);
		break;
	case PRI_EVENT_HANGUP_REQ:
	case PRI_EVENT_HANGUP:
	case PRI_EVENT_HANGUP_ACK:
		report_clearing(e);
		break;
	case PRI_EVENT_RESTART:
		printf("restart channel=%d\n", e->restart.channel == -1 ? 0 : e->restart.channel & 0xFF);
		drop_calls(e->restart.channel);
		break;
	case PRI_EVENT_RESTART_ACK:
		printf("restarted channel=%d\n", e->restartack.channel & 0xFF);
		break;
	default:
		printf("event %s\n", pri_event2str(e->e));
	}
}

static void report_complaint(struct pri *unused, char *text)
{
	printf("complaint text=");
	for (; *text && *text != '\n'; text++)
		putchar(*text == ' ' ? '_' : *text);
	putchar('\n');
}
