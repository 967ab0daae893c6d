# Needs the packages haven, tibble and bit64.
plain <- data.frame(x = c(1.5, NA, 0), word = c("é", "NA", "007"))
haven::write_sas(plain, "from_r.sas7bdat")
described <- plain
attr(described$word, "label") <- "A word that stays as it is written"
haven::write_sas(described, "from_r_described.sas7bdat")

typed <- cbind(plain, data.frame(
  size = factor(c("small", "large", NA), levels = c("small", "large")),
  day = as.Date(c("2020-01-02", NA, "1959-01-01")),
  at = as.POSIXct("2020-01-02 03:04:05", tz = "UTC") + 0:2,
  lap = as.difftime(1:3, units = "mins"),
  big = bit64::as.integer64(c(1, NA, 3))
))
typed$vote <- haven::labelled_spss(c(1, 2, 9), c(yes = 1, no = 2), na_values = 9)
saveRDS(tibble::as_tibble(typed), "from_r.rds")

places <- matrix(1:8 / 2, 4, dimnames = list(NULL, c("east", "north")))
helper <- function(x) x + 1
save(plain, places, helper, file = "from_r.rda", compress = "xz")
