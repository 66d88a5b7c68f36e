"""Operations on recordings that know nothing of files or of studies."""
