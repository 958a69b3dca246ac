-- Marks as duplicates the rows that an earlier source in the settings also gives, by feeder and start minute.
insert into derived.displaced (file_key, position, fate)
select file_key, position, 'duplicate'
from derived.logged_outages
where feeder <> $unnamed
qualify list_position($sources::varchar[], source)
    > min(list_position($sources::varchar[], source)) over (partition by feeder, epoch_us(started_at) // 60000000)
