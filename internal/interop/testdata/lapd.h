/* The far end of libpri's Q.921 link, on a line that loses nothing while it is up.
 * It turns I frames into "message HEX" lines and back. */

enum { SABME = 0x6F, UA = 0x63, DM = 0x0F, DISC = 0x43, RR = 0x01, UNNUMBERED_POLL = 0x10 };
enum { HEADER = 4, FCS = 2, MAX_MESSAGE = 260, MAX_FRAMES = 256 };

static struct {
	bool up;
	unsigned char command; /* the first address octet of our commands */
	unsigned char sent, received; /* V(S) and V(R) */
	struct frame {
		int size;
		unsigned char octets[HEADER + MAX_MESSAGE + FCS];
	} frames[MAX_FRAMES]; /* on their way to libpri, which may not be re-entered */
	int first, count;
} lapd;

static struct frame *lapd_frame(bool command, unsigned char control)
{
	if (lapd.count == MAX_FRAMES)
		fail("libpri takes no frames");
	struct frame *f = &lapd.frames[(lapd.first + lapd.count++) % MAX_FRAMES];
	*f = (struct frame){3, {command ? lapd.command : lapd.command ^ 2, 0x01, control}};
	return f;
}

static void lapd_acknowledge(bool final)
{
	struct frame *f = lapd_frame(false, RR);
	f->octets[f->size++] = lapd.received << 1 | final;
}

static void lapd_send(const char *hex)
{
	if (strlen(hex) > 2 * MAX_MESSAGE)
		fail("a message is too long for a D channel");
	if (!lapd.up)
		return;
	struct frame *f = lapd_frame(true, lapd.sent << 1);
	f->octets[f->size++] = lapd.received << 1;
	for (; sscanf(hex, "%2hhx", &f->octets[f->size]) == 1; hex += 2)
		f->size++;
	lapd.sent = (lapd.sent + 1) % 128;
}

/* lapd_set establishes or releases the data link. */
static void lapd_set(bool up)
{
	lapd.up = up;
	lapd.sent = lapd.received = 0;
	lapd_frame(true, (up ? SABME : DISC) | UNNUMBERED_POLL);
}

static int lapd_to_libpri(struct pri *unused, void *buffer, int room)
{
	struct frame *f = &lapd.frames[lapd.first];
	lapd.first = (lapd.first + 1) % MAX_FRAMES;
	lapd.count--;
	memcpy(buffer, f->octets, f->size + FCS); /* libpri wants an FCS, and checks none */
	return f->size + FCS;
}

static int lapd_from_libpri(struct pri *unused, void *buffer, int size)
{
	const unsigned char *f = buffer;
	bool command = f[0] != lapd.command;
	if ((f[2] & ~UNNUMBERED_POLL) == SABME) {
		lapd.sent = lapd.received = 0;
		lapd_frame(false, (lapd.up ? UA : DM) | (f[2] & UNNUMBERED_POLL));
	} else if (!lapd.up) {
		/* lost */
	} else if (f[2] % 2 == 0) {
		printf("message ");
		for (int i = HEADER; i < size - FCS; i++)
			printf("%02x", f[i]);
		printf("\n");
		lapd.received = (lapd.received + 1) % 128;
		lapd_acknowledge(f[3] & 1);
	} else if (f[2] % 4 == 1 && command && f[3] & 1) {
		lapd_acknowledge(true);
	}
	return size;
}
