//! The functions of the C library that neither write nor end the process, so that output may stay buffered across them.

/// Each also has a form for `float`, whose name ends in `f`.
const MATHS: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp10 exp2 expm1 fabs \
    fdim floor fma fmax fmin fmod frexp hypot ilogb j0 j1 jn ldexp lgamma llrint llround log log10 log1p log2 logb lrint \
    lround modf nan nearbyint nextafter pow remainder remquo rint round scalbln scalbn sin sincos sinh sqrt tan tanh \
    tgamma trunc y0 y1 yn";

const OTHERS: &str = "memchr memcmp memcpy memmove memset strcasecmp strcat strchr strcmp strcoll strcpy strcspn strdup \
    strlen strncasecmp strncat strncmp strncpy strndup strnlen strpbrk strrchr strspn strstr \
    isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit tolower toupper \
    abs labs llabs ffs atof atoi atol atoll strtod strtof strtol strtoll strtoul strtoull htonl htons ntohl ntohs \
    malloc calloc realloc free rand rand_r srand random srandom drand48 lrand48 mrand48 srand48 \
    clock clock_gettime difftime time getenv getpid";

pub(super) fn is_silent(name: &str) -> bool {
    MATHS.split(' ').any(|function| name == function || name.strip_suffix('f') == Some(function))
        || OTHERS.split(' ').any(|function| name == function)
}
