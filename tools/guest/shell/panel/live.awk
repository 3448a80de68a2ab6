# SPDX-License-Identifier: GPL-2.0-only
#
# Tell the host of each change of the chip in "folder", by standard error. Its
# journal is standard input and output.

function wait_until(us) {
	printf "until %.0f\n", us
	fflush()
}

# A request may change no pin, so the marks are looked at by the clock.
function tell(with_marks,    n, text, news) {
	for (n = first[folder]; n <= last[folder]; n++) {
		if (!with_marks && !may_differ(n))
			continue
		text = state(n)
		if (with_marks)
			text = text mark(n)
		if (text != shown[n])
			news = news ";" n - 1 "=" text
		shown[n] = text
	}
	if (news)
		printf "\033_pca95xx pins %s\033\\", substr(news, 2) >"/dev/stderr"
}

BEGIN {
	MARKS_US = 500000
	wait_until(1)
}

NF > 2 {
	newest = $0
	tell(0)
}

NF == 1 {
	wait_until($1 + MARKS_US)
	$0 = newest
	tell(1)
}
